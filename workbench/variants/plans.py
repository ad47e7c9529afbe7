"""Lists of variants to compare: grids, and one variant taken apart."""

import re
from itertools import product

from workbench.problems import UsageError, notice
from workbench.transforms.options import OwnOptions
from workbench.transforms.settings import item_text
from workbench.variants.strings import bundles_in, member_texts, parse_variant
from workbench.variants.variant import Variant, combination_of, variant_of

LADDER = ("plain", "v=1,h=1", "v=2,h=1", "v=2,h=2", "v=2,h=2,tag-parent", "km03")


def expand_grid(grid: str) -> list[str]:
    """'v=1,2 h=0,1' gives four variants. An item without values is in all of them."""
    if len(member_texts(grid)) > 1:
        raise UsageError("a grid cannot have a combination in it; give each its own --variant")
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


def cumulative(text: str, own: OwnOptions) -> list[Variant]:
    """The raw grammar, and then one more of the variant's items at each step.

    The step to another kind of model must change nothing else. So the options for which that kind
    has its own defaults get their steps before it, and its own options get theirs after.
    """
    variant = parse_variant(text, own)
    if members := variant.members:
        return [members[0]] + [
            combination_of(members[:count]).named(f"& {members[count - 1].name}")
            for count in range(2, len(members) + 1)
        ]
    row = parse_variant("plain", own)
    selector = variant.kind.selector
    of_wrappers = {option.name for wrapper in variant.wrappers for option in wrapper.options}
    of_wrappers |= variant.features_of_wrappers
    shared = [name for name in row.options if name in variant.options and name != selector]
    shared = [name for name in shared if not row.options[name].templates]
    shared = [name for name in shared if name not in of_wrappers]
    with_other_default = [
        name for name in shared if row.options[name].default != variant.options[name].default
    ]
    written = variant.in_effect
    turn = written.index(selector) if selector in written else len(written)
    before = [name for name in written[:turn] if name in shared]
    before += [name for name in with_other_default if name not in before]
    after = [name for name in [*written, *variant.groups] if name not in (*before, selector)]
    after.sort(key=lambda name: "=" in variant.options[name].needs)
    after.sort(key=lambda name: (name in of_wrappers, name in of_wrappers - {*variant.parts}))
    # Each group of features, with the item that brings it in.
    groups = {
        name: option.needs if option.needs in variant.parts else selector
        for name, option in variant.options.items()
        if option.default is True and variant.has(option.needs)
    }

    bundle_of = bundles_in(text, own)
    rows = [row]
    for name in (*before, selector, *after):
        if name == selector and variant.kind is not row.kind:
            row = variant_of(variant.kind, {each: row[each] for each in shared}, own, "")
        if row[name] != variant[name]:
            # A model comes in without its features, which then get a step for each group.
            off = {group: False for group, owner in groups.items() if owner == name}
            row = row.with_values({name: variant[name], **off})
            step = row.named(f"+ {bundle_of.get(name) or item_text(name, variant[name])}")
            if rows[-1].name == step.name:  # a bundle is one step
                rows.pop()
            rows.append(step)
    # The raw grammar is no baseline for a model of another task.
    return [row for row in rows if row.kind.structure == variant.kind.structure]


def leave_one_out(text: str, own: OwnOptions) -> list[Variant]:
    """The variant, and then the variant without each of its items and groups of features."""
    variant = parse_variant(text, own)
    if variant.members:
        rows = [variant]
        for member in variant.distinct_members.values():
            if others := [each for each in variant.members if each.canonical != member.canonical]:
                rows.append(combination_of(others).named(f"without {member.name}"))
        return rows
    bundle_of = bundles_in(text, own)
    by_bundle: dict[str, Variant] = {}  # an item in none is a bundle of its own
    for name in variant.in_effect:
        if name != variant.kind.selector:  # the other items need that
            bundle = bundle_of.get(name, name)
            row = _without(by_bundle.get(bundle, variant), name)
            by_bundle[bundle] = row if bundle == name else row.named(f"no-{bundle}")
    rows = list(by_bundle.values())
    rows += [variant.with_values({name: False}).named(f"no-{name}") for name in variant.groups]
    if not rows:
        notice(f"'{text}' has no item to leave out, since all its settings are defaults")
    return [variant, *rows]


def _without(variant: Variant, name: str) -> Variant:
    dependent = [
        each for each, option in variant.options.items() if option.needs.partition("=")[0] == name
    ]
    if name in variant.parts:
        dependent += variant.features_of_wrappers
    is_on_again = variant.options[name].default is True
    return variant.without(name, *dependent).named(f"+ {name}" if is_on_again else f"no-{name}")
