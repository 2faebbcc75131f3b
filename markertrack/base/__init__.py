"""What every package builds on."""
