"""Reading a file of head rules."""

import os
from pathlib import Path

from workbench.formats.text import read_text
from workbench.trees.heads import HeadRules


def read_head_rules(path: str | os.PathLike[str] | None) -> HeadRules | None:
    return HeadRules(read_text(Path(path)), os.fspath(path)) if path else None
