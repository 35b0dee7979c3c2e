"""Files, streams and logical names."""
