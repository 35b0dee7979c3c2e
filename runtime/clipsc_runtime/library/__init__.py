"""The built-in functions, one family to a module. Importing a module declares its functions."""
