"""Song and Heflin: Domain-Independent Entity Coreference for Linking Ontology Instances."""
