"""From levels of agreement to probabilities: the mixture, and how it is fitted without labels."""
