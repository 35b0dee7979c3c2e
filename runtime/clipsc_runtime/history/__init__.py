"""Undo, redo, and where each fact came from. docs/undo.md describes them."""
