"""From a question to a whole, validated answer of one SPARQL endpoint."""
