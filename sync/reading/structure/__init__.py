"""Files that are not one plain table: several sensors in turn or one after another, channels on lines, JSON."""
