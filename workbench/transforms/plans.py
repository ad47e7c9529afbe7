"""Lists of variants to compare: grids, and one variant taken apart."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from workbench.problems import UsageError, notice
from workbench.transforms.variant import (
    OwnItems,
    Variant,
    item_text,
    kind_defaults,
    parse_variant,
    spelled_out,
)

LADDER = ("plain", "v=1,h=1", "v=2,h=1", "v=2,h=2", "v=2,h=2,tag-parent", "km03")
_KIND_ITEMS = ("model", "latent")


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


def _name_of(item: str) -> str:
    return item.partition("=")[0]


def cumulative(text: str, own: OwnItems) -> list[Variant]:
    """The raw grammar, and then one more of the variant's items at each step.

    The step to another kind of model must change nothing else. So the settings for which that kind
    has its own defaults get their steps before it, and its own options get theirs after.
    """
    variant = parse_variant(text, own)
    written = spelled_out(text, own)
    names = list(map(_name_of, written))
    turn = next((index for index, name in enumerate(names) if name in _KIND_ITEMS), len(names))
    shared = list(kind_defaults(variant.settings))

    def stage(name: str) -> int:
        position = names.index(name) if name in names else turn
        if name in _KIND_ITEMS:
            return 1
        if name in shared:
            return 0
        return 2 if position > turn or variant.item(name).kind else 0

    in_order = dict.fromkeys([*names, *shared])
    steps = sorted((name for name in in_order if name in variant.settings), key=stage)
    so_far = [item_text(name, variant.item(name).default) for name in shared]
    rows = [parse_variant("plain")]
    for name in steps:
        so_far.append(item_text(name, variant[name]))
        rows.append(_named(f"+ {so_far[-1]}", so_far, own))
    return rows


def leave_one_out(text: str, own: OwnItems) -> list[Variant]:
    """The variant, and then the variant with each of its items back at its default."""
    items = spelled_out(text, own)
    others = [
        _named(f"no-{_name_of(item)}", [other for other in items if other != item], own)
        for item in items
        if _name_of(item) not in _KIND_ITEMS  # the other items need these
    ]
    if not others:
        notice(f"'{text}' has no item to leave out, since all its settings are defaults")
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
        if variant not in named:
            named.append(variant)
    return named or [parse_variant(name) for name in LADDER]
