"""Measures accuracy and cost on real stores. See docs/benchmarks.md."""
