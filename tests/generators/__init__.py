"""Seeded random programs, and the hunt for one on which clipsc and CLIPS differ."""
