"""Facts as plain Python data: rows on their way in, and records on their way out."""
