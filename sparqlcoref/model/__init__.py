"""Terms, descriptions, evidence and links: the values that every other package exchanges."""
