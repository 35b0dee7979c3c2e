"""Compiles a whole program to a module, and reports what is wrong with it."""
