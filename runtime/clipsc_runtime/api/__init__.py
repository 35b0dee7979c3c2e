"""The classes of the Python interface. Users import them from `clipsc`.

Each wraps one of the engine's objects as `_thing`. An underscore on an attribute hides it from
users, not from the other modules of this package.
"""
