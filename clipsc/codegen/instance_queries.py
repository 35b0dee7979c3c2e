"""Code for the instance-set queries."""
