"""All of the compiler, with its grammar, its templates and its other data."""

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

from clipsc import freezing

hiddenimports = collect_submodules("clipsc", lambda name: not name.startswith(freezing.__name__))
# A program that uses these with clipsc imports them itself.
excludedimports = ["distributed", "pytest"]
datas = [
    *collect_data_files("clipsc"),
    # This package has no code, so it goes as it stands, whatever its folder is called.
    (f"{freezing.folder_of('clipsc_templates')}/*.*", "clipsc_templates"),
]
