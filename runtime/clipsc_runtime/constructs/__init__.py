"""What a program defines, and the modules that hold it."""
