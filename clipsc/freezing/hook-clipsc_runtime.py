"""All of the runtime; and the compiler, for `eval` and for modules that an older clipsc built."""

from PyInstaller.utils.hooks import collect_submodules

hiddenimports = [*collect_submodules("clipsc_runtime"), "clipsc"]
module_collection_mode = "pyz+py"  # A standalone build copies the runtime's source.
