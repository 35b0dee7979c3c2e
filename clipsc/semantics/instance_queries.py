"""Checks the instance-set queries."""
