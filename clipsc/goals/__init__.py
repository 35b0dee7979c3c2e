"""Backward chaining over ordinary rules."""
