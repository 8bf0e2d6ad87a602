"""The published methods. Each docstring names where the code departs from its paper."""
