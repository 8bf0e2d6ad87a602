"""`dedupe`: finding the duplicates inside one data set."""

from sparqlcoref.jobs.dedupe.job import dedupe

__all__ = ["dedupe"]
