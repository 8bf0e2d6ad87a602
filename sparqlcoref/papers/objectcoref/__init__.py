"""Hu, Chen and Qu: A Self-Training Approach for Resolving Object Coreference (WWW 2011)."""
