"""Python's stack and process: where code is, Ctrl-C, and room for deep calls."""
