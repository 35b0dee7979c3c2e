"""Code for instances."""
