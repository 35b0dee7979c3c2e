"""Real CLIPS, to compare with."""
