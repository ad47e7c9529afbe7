"""The options of every model that is read off annotated, binarized trees."""

import math
from dataclasses import replace

# Importing these registers their annotations, in the order in which labels get their marks.
from workbench.transforms import annotations, english  # noqa: F401
from workbench.transforms.options import ANNOTATIONS, Option, Values

VERTICAL = replace(ANNOTATIONS["v"], is_always_shown=True)
HORIZONTAL = Option(
    "h",
    "Horizontal order: the number of siblings that an intermediate symbol remembers.",
    Values(0, ("inf",)),
    math.inf,
    is_always_shown=True,
)
BINARIZE = Option(
    "binarize",
    "The direction in which long rules are cut; head is head-outward.",
    Values(words=("right", "left", "head")),
    "right",
)

GRAMMAR_OPTIONS = (
    VERTICAL,
    HORIZONTAL,
    *(option for option in ANNOTATIONS.values() if option.name not in ("v", annotations.MORPH)),
    replace(ANNOTATIONS[annotations.MORPH], gives_way=True),
    BINARIZE,
    Option(
        "v-min", "Variable-order v: drop ancestors from symbols seen under N times.", Values(1), 1
    ),
    Option(
        "h-min", "Variable-order h: drop siblings from symbols seen under N times.", Values(1), 1
    ),
)
