"""Code for handlers."""
