"""Prints constraints for pip that pin each dependency to its floor in pyproject.toml."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["dask"]:
    if floor := re.match(r"([\w-]+)(?:\[.*\])?>=([\d.]+)(;.*)?", requirement):
        print(f"{floor[1]}=={floor[2]}{floor[3] or ''}")
