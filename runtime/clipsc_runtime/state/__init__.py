"""Saving and restoring all that an environment knows. See docs/maintainers/state-format.md."""
