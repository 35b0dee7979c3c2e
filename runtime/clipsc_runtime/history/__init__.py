"""Undo, redo, and where each fact came from. docs/debugging.md describes them."""
