"""Finding the steps, timing their events, and doubting them."""
