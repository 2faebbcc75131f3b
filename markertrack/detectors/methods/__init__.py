"""One detector for each paper, and our own `sequence`."""
