"""Reading and writing links, decisions, reports and the config file."""
