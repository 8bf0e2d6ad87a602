"""Names and other short texts, in any script."""

from sparqlcoref.values.names.comparing import chance, compare, parse, without

__all__ = ["chance", "compare", "parse", "without"]
