"""Object patterns."""
