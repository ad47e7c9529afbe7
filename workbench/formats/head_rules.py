"""Reading a file of head rules."""

import os
from pathlib import Path

from workbench.formats.text import read_text
from workbench.trees.heads import HeadRules, default_head_rules


def read_head_rules(path: str | os.PathLike[str] | None) -> HeadRules:
    if not path:
        return HeadRules(default_head_rules().text)
    return HeadRules(read_text(Path(path)), os.fspath(path))
