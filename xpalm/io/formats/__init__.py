"""One reader for each producer's format."""
