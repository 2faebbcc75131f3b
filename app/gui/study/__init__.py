"""A folder of videos and trials, as a table to work through."""
