"""From what the user drops or chooses to an open trial or study."""
