"""The files of facts, instances and constructs, as text and as images."""
