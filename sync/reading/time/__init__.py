"""From columns to a time for each row."""
