"""Generics."""
