"""Traces and profiles."""
