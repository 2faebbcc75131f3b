"""Taking back doubtful points, filling gaps, and following a correction."""
