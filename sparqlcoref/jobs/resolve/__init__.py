"""`resolve` and `explain`: the jobs about one entity."""

from sparqlcoref.jobs.resolve.job import explain, resolve

__all__ = ["explain", "resolve"]
