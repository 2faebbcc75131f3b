"""Which spot is which marker, from frame to frame."""
