"""From a file to lines and cells."""
