"""From scores to links: cardinality, assignment, and merging clusters."""
