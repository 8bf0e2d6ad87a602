"""From pairs of descriptions to levels: which properties correspond, and how their values compare."""
