"""Lists of variants to compare: grids, and one variant taken apart."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from workbench.problems import UsageError
from workbench.transforms.variant import OwnItems, Variant, parse_variant, spelled_out

LADDER = ("plain", "v=1,h=1", "v=2,h=1", "v=2,h=2", "v=2,h=2,tag-parent", "km03")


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


def _named(name: str, items: Sequence[str], own: OwnItems) -> Variant:
    return replace(parse_variant(",".join(items) or "plain", own), name=name)


def cumulative(text: str, own: OwnItems) -> list[Variant]:
    """The raw grammar, and then one more of the variant's items at each step."""
    items = spelled_out(text, own)
    steps = [_named(f"+ {item}", items[:count], own) for count, item in enumerate(items, 1)]
    return [parse_variant("plain"), *steps]


def leave_one_out(text: str, own: OwnItems) -> list[Variant]:
    """The variant, and then the variant without each of its items."""
    items = spelled_out(text, own)
    others = [
        _named(f"no-{item.partition('=')[0]}", [i for i in items if i != item], own)
        for item in items
        if item.partition("=")[0] not in ("model", "latent")  # the other items need these
    ]
    return [parse_variant(text, own), *others]


def chosen_variants(
    names: Sequence[str],
    own: OwnItems,
    grid: str | None = None,
    adding: str | None = None,
    removing: str | None = None,
) -> list[Variant]:
    """The named variants, and those of each plan; with none of either, the ladder."""
    named = [parse_variant(name, own) for name in names]
    planned = [] if grid is None else [parse_variant(point, own) for point in expand_grid(grid)]
    planned += [] if adding is None else cumulative(adding, own)
    planned += [] if removing is None else leave_one_out(removing, own)
    for variant in planned:
        if all(variant.name != other.name for other in named):
            named.append(variant)
    return named or [parse_variant(name) for name in LADDER]
