"""From lines to named columns of numbers."""
