"""From levels to probabilities: the match model, and how it is fitted."""
