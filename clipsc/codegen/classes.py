"""Code for classes."""
