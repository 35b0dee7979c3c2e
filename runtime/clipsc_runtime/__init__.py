"""The runtime that generated modules link against."""
