"""The life of a link set: its rows, its decisions, and what each run may change."""
