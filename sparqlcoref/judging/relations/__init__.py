"""Neighbours as evidence: two things are likelier the same when their neighbours are."""
