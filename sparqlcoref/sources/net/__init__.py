"""HTTP, the addresses that it may reach, and threads."""
