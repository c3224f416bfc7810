"""Prints what pyproject.toml needs to build and to run, with the extras named as arguments."""

import sys
from pathlib import Path

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

settings = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
extras = [name for extra in sys.argv[1:] for name in settings["project"]["optional-dependencies"][extra]]
print(*settings["build-system"]["requires"], *settings["project"]["dependencies"], *extras, sep="\n")
