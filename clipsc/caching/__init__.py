"""What is kept on disk between processes, only to save time."""
