"""From rules to a printable plan: alpha tests, joins, index keys and the keys for sharing."""
