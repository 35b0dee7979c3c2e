"""Code for generics."""
