"""Comparing two descriptions: what agrees, what differs, and how much each counts."""
