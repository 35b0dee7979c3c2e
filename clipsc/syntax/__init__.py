"""From bytes to a syntax tree: decoding, the grammar, and the nodes with their spans."""
