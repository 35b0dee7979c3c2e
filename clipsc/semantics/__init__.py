"""From a syntax tree to a checked one: scopes, name resolution, constraints and types."""
