"""Makes loading faster: code is compiled late, shared among like forms, and cached."""
