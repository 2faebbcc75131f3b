"""What the walk itself tells about the camera: its angle, its lens and its speed."""
