"""Generic functions. A program without them never imports this."""
