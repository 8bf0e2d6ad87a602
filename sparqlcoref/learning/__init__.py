"""What statistics say: self-training, combinations, alignment, paths and classifiers."""
