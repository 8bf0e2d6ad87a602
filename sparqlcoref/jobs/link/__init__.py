"""`link`: linking one data set to another."""

from sparqlcoref.jobs.link.job import link

__all__ = ["link"]
