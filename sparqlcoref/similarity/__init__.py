"""Pure functions on values: normalising, string measures, numbers, dates and coordinates."""
