"""Builds the Rete network from a rule's declarations, and takes it apart. The kernel runs it."""
