"""Training a detector on trials, and judging it."""
