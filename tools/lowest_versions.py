"""Prints pip constraints that hold each dependency in pyproject.toml at its lowest version."""

import tomllib
from itertools import chain
from pathlib import Path

text = (Path(__file__).parent.parent / "pyproject.toml").read_text(encoding="utf-8")
project = tomllib.loads(text)["project"]
wanted = chain(project["dependencies"], *project["optional-dependencies"].values())
print(
    *sorted({one.replace(">=", "==").partition(",")[0] for one in wanted if ">=" in one}), sep="\n"
)
