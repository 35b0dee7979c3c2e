"""The shell: the prompt, batch files, and line editing on a terminal."""
