"""Networks that predict angles and classify walking patterns."""
