"""The formatter of CLIPS text. It changes nothing but runs of spaces and tabs between tokens.

`pieces` reads the text, `indentation` and `spacing` decide, `edits` lists the changes, and `files`
makes them in a file's own bytes.
"""
