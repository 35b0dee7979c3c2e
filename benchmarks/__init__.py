"""clipsc timed beside CLIPS. docs/performance.md has the method and the results."""
