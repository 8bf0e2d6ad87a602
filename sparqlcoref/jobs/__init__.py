"""The jobs. Each wires stages together and reads top to bottom."""
