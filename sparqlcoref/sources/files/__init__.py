"""RDF files and tables, read into a store in this process."""
