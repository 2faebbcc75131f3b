"""From the picture's pixels to the leg's own plane: the lens, the camera's motion and its angle."""
