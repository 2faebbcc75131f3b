"""Which point is which part of which leg: by its name, by its number, or by how it moves."""
