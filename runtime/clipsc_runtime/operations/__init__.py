"""What generated code and built-in functions do to an engine."""
