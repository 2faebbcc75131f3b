"""What a marker looks like, and the spots of a frame that look so."""
