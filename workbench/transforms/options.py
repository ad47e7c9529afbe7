"""The options that a variant's items set, and the annotations among them."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:  # --help reads this module, and does without numpy
    from workbench.transforms.columns import Column, Mask
    from workbench.transforms.nodes import Nodes

Setting = bool | int | float | str

# What an annotation says of a node: nothing (None or False), its own name (True), or values.
Verdict = bool | str | tuple[str, ...] | None
Marker = Callable[["Nodes", Any], "Column[Verdict]"]
Learner = Callable[["Nodes", Any], list[str]]

_SHARE = re.compile(r"0?\.[0-9]+|[01](\.0*)?|\d(\.\d+)?e-0*[1-9]\d*")


@dataclass(frozen=True)
class Values:
    """What may follow an item's "="."""

    least: int | None = None  # whole numbers from here up
    words: tuple[str, ...] = ()
    is_share: bool = False  # a number from 0 to 1
    text: str = ""  # an example, if any text will do
    most: int = 999_999_999

    def parse(self, text: str) -> Setting | None:
        if text in self.words:
            return math.inf if text == "inf" else text
        if self.text:
            return text or None
        if self.least is not None and re.fullmatch("[0-9]{1,9}", text):
            return int(text) if self.least <= int(text) <= self.most else None
        return float(text) if self.is_share and _SHARE.fullmatch(text) else None

    def forms(self) -> list[str]:
        if self.least is not None:
            return ["N", *self.words]
        return list(self.words) or [self.text or "0..1"]

    def explain(self) -> str:
        if self.least is not None:
            limit = "up" if self.most == Values.most else f"to at most {self.most}"
            others = ["a share such as 0.2"] if self.is_share else self.words
            return " or ".join([f"a whole number from {self.least} {limit}", *others])
        if self.words:
            return " or ".join(self.words)
        return f"a value such as {self.text}" if self.text else "a number from 0 to 1"


@dataclass(frozen=True)
class Annotation:
    """How an item marks nodes. ROOT is never marked: it is the grammar's one start symbol."""

    mark: Marker
    on: Literal["phrases", "tags", "all"]
    written: str = "~{}"  # how each value is shown after the category
    # Draws words or contexts from the training trees; `mark` gets them in place of the setting.
    learn: Learner | None = None
    only: frozenset[str] | None = None  # the categories that it can mark, if not all
    uses_heads: bool = False
    # A value that fewer nodes have backs off to a shorter one. None goes by the number of trees.
    min_count: int | None = 1

    def candidates(self, nodes: "Nodes") -> "Mask":
        """The nodes that it can mark. What `mark` says of the others is ignored."""
        mask = nodes.parent >= 0
        if self.on != "all":
            mask &= nodes.is_tag == (self.on == "tags")
        return mask if self.only is None else mask & nodes.category.among(self.only)


@dataclass(frozen=True)
class Option:
    name: str
    description: str
    values: Values | None = None  # a switch has none
    default: Setting = False
    annotation: Annotation | None = None
    is_always_shown: bool = False  # in a variant spelled out, even at its default
    merges: Mapping[str, str] = field(default_factory=dict)  # categories to rename
    definition: Mapping[str, Any] | None = None  # of a user's own item, for files to store
    templates: tuple[str, ...] = ()  # of a group of features
    needs: str = ""  # an item without which it has no effect: a switch, or NAME=VALUE
    may_be_a_folder: bool = False  # whose files then decide the result too
    items: tuple[str, ...] = ()  # of a bundle
    place: str = field(default="", compare=False)  # the file and line of a user's own item
    gives_way: bool = False  # to a user's item by its name, since stored files may have one

    @property
    def is_english(self) -> bool:
        """Whether it looks for the labels or words of Penn-style English."""
        return self.annotation is not None and self.annotation.mark.__module__.endswith(".english")

    @property
    def usage(self) -> str:
        return f"{self.name}={'|'.join(self.values.forms())}" if self.values else self.name


OwnOptions = Mapping[str, Option]  # users' splits, merges and groups of features, by name
NO_OPTIONS: OwnOptions = {}

ANNOTATIONS: dict[str, Option] = {}


def annotation(
    name: str,
    on: Literal["phrases", "tags", "all"],
    values: Values | None = None,
    default: Setting = False,
    written: str = "~{}",
    learn: Learner | None = None,
    only: str = "",
    **more: Any,
) -> Callable[[Marker], Marker]:
    """Make a function a variant item. The first line of its docstring describes it to users."""

    def decorate(mark: Marker) -> Marker:
        description = (mark.__doc__ or "").strip().partition("\n")[0]
        marking = Annotation(mark, on, written, learn, frozenset(only.split()) or None, **more)
        ANNOTATIONS[name] = Option(name, description, values, default, marking)
        return mark

    return decorate
