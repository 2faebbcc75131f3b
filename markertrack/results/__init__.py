"""A trial as tables and a summary, and how two trials agree."""
