"""Multilingual embeddings of names, from a sentence-transformers model. They need an extra."""
