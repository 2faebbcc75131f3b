"""Which columns are channels, and what each measures."""
