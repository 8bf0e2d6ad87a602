"""The published methods, as published. Each docstring names where the code departs."""
