"""All contact with data: HTTP, endpoints, dereferencing, files and the cache."""
