"""Fetching the documents that IRIs lead to."""
