"""A variant: one string that says how a grammar is made from trees."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import workbench.transforms.annotations  # noqa: F401  (importing registers its items)
from workbench.problems import UsageError, suggestion
from workbench.transforms.items import ITEMS, Item, Setting, Values, register

register(
    Item(
        "h",
        "Horizontal order: the number of siblings that an intermediate symbol remembers.",
        Values(0, ("inf",)),
        math.inf,
    )
)
register(
    Item(
        "binarize",
        "The direction in which long rules are cut; head is head-outward.",
        Values(words=("right", "left", "head")),
        "right",
    )
)


class Preset(NamedTuple):
    items: str
    description: str


PRESETS = {"plain": Preset("v=1,h=inf", "The raw treebank grammar.")}

DEFAULT_VARIANT = "v=2,h=2,tag-parent"


@dataclass(frozen=True)
class Variant:
    name: str  # as the user wrote it
    settings: Mapping[str, Setting]  # only those that differ from their defaults

    def __getitem__(self, item: str) -> Any:
        return self.settings.get(item, ITEMS[item].default)

    @property
    def canonical(self) -> str:
        """The variant without presets or repetition; equal for variants that mean the same."""
        shown = {"v": self["v"], "h": self["h"], **self.settings}
        return ",".join(item_text(name, setting) for name, setting in shown.items())


def item_text(name: str, setting: Setting) -> str:
    return name if setting is True else f"{name}={setting}"


def parse_variant(text: str) -> Variant:
    settings: dict[str, Setting] = {}
    written = [re.sub(r"\s*=\s*", "=", item.strip()) for item in text.split(",") if item.strip()]
    if not written:
        raise UsageError("the variant is empty; 'plain' is the raw treebank grammar")
    for item in written:
        _apply(item, settings)
    changed = {
        name: settings[name]
        for name, item in ITEMS.items()
        if settings.get(name, item.default) != item.default
    }
    return Variant(",".join(written), changed)


def _apply(text: str, settings: dict[str, Setting]) -> None:
    name, equals, value = text.partition("=")
    if name in ITEMS:
        settings[name] = _setting(ITEMS[name], value if equals else None)
    elif name in PRESETS and not equals:
        for item in PRESETS[name].items.split(","):
            _apply(item, settings)
    elif name.startswith("no-") and name[3:] in ITEMS and not equals:
        settings.pop(name[3:], None)
    elif name in PRESETS or name.removeprefix("no-") in ITEMS:
        raise UsageError(f"'{name}' takes no value, but was given '{value}'")
    else:
        known = [*ITEMS, *PRESETS, *(f"no-{item}" for item in ITEMS if name.startswith("no"))]
        hint = suggestion(name, known)
        raise UsageError(f"unknown variant item '{name}'.{hint} `workbench variants` lists them.")


def _setting(item: Item, value: str | None) -> Setting:
    if item.values is None:
        if value is not None:
            raise UsageError(f"'{item.name}' takes no value; no-{item.name} turns it off")
        return True
    setting = item.values.parse(value or "")
    if setting is None:
        given = f", not '{value}'" if value else ""
        commas = "; items are separated by commas" if " " in (value or "") else ""
        raise UsageError(f"'{item.name}=' takes {item.values.explain()}{given}{commas}")
    return setting


def describe_items() -> list[dict[str, str]]:
    orders_first = sorted(ITEMS.values(), key=lambda item: item.name not in ("v", "h", "binarize"))
    rows = [(item.name, item.usage, item.description) for item in orders_first]
    rows += [
        (name, name, f"Preset for {preset.items.replace(',', ', ')}. {preset.description}")
        for name, preset in PRESETS.items()
    ]
    return [dict(zip(("name", "usage", "description"), row, strict=True)) for row in rows]


def expand_grid(grid: str) -> list[str]:
    """'v=1,2 h=0,1' gives four variants. An item without values is in all of them."""
    axes = []
    for axis in re.sub(r"\s*([=,])\s*", r"\1", grid).split():
        name, equals, values = axis.partition("=")
        if "=" in values:
            raise UsageError(f"separate the axes of a grid by spaces, as in 'v=1,2 h=0,1': {axis}")
        axes.append(
            [f"{name}={value}" for value in values.split(",")] if equals else name.split(",")
        )
    if not axes:
        raise UsageError("the grid is empty; an example is 'v=1,2 h=0,1,inf'")
    return [",".join(items) for items in product(*axes)]
