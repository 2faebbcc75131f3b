"""From tracks to the leg's smooth motion and its joint angles."""
