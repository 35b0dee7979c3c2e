- id: clipsc-format
  name: clipsc format
  description: Indent CLIPS files and tidy their spaces.
  entry: clipsc format
  language: python
  files: \.(clp|fct)$

# Several files on a command line would be one program, so this reads the project's own list.
- id: clipsc-check
  name: clipsc check
  description: Check the program that [tool.clipsc] or clipsc.toml states, or that `args` names.
  entry: clipsc check
  language: python
  files: (\.clp|(^|/)(clipsc|pyproject)\.toml)$
  pass_filenames: false
