"""Many sea states: pooling, voyages, scatter diagrams and return levels."""
