"""C3D: points and events in, and a trial out."""
