"""The classes of the Python interface. Users import them from `clipsc`."""
