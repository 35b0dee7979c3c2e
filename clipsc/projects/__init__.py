"""Which files make up a program: as a settings file states it, or as the files themselves tell."""
