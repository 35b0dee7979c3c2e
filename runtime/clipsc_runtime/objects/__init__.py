"""COOL, the object system. A program without classes never imports this package."""
