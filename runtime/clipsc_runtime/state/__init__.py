"""Saving and restoring all that an environment knows. docs/file-formats.md has the format."""
