"""What each firing of a run matched and changed, as plain data, and why a fact is there."""
