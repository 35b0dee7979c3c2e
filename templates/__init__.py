"""The Jinja templates that shape generated modules."""
