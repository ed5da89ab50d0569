"""A ship's own curve of critical heights."""
