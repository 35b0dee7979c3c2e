"""State files: all of an environment that a run changes, as data."""
