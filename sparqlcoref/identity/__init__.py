"""What logic says: axioms, the kernel, constraints, repair and clusters."""
