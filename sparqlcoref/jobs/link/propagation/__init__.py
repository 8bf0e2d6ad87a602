"""The stage of `link` in which pairs are weighed together with their neighbours, in rounds."""
