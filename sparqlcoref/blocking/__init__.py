"""Finding candidates: look-ups, scans, text search, and choosing a class."""
