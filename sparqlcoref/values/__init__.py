"""Pure functions on values, with a module for each kind."""
