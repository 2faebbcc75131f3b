"""What pose tools get wrong: left for right, points that stray, and poses that freeze."""
