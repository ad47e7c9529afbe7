"""What `workbench variants` lists: every item and preset, in groups."""

from dataclasses import replace

from workbench.problems import UsageError, suggestion
from workbench.transforms.options import NO_OPTIONS, Option, OwnOptions, Values
from workbench.variants.kinds import Kind
from workbench.variants.registry import (
    COMBINATION,
    DEFAULT_KIND,
    KINDS,
    MODEL,
    all_kinds,
    all_wrappers,
    kind_named,
)
from workbench.variants.strings import all_options, all_presets

MODELS = "Kinds of model, and ready-made variants"
FEATURES = "Groups of features"
_ANY_MODEL = "For any model"
_SHAPE = "The shape of a grammar's rules"
_ANNOTATIONS = "Annotations, which split a grammar's symbols"
_OWN = "Your own"
_ORDERS = ("v", "h", "binarize", "v-min", "h-min")
_LONGEST_USAGE = 24

Item = dict[str, str]


def _takers(option: Option) -> list[str]:
    """The kinds or wrappers that have an option. None are named for one that all have."""
    kinds = [
        kind.name for kind in all_kinds() if option.name in (each.name for each in kind.options)
    ]
    wrappers = [each.name for each in all_wrappers() if option in each.options[1:]]
    return wrappers or ([] if option.name in ("seed", MODEL.name) else kinds)


def _group(option: Option, takers: list[str]) -> str:
    if option.definition:
        return _OWN
    if option.name in KINDS:
        return MODELS
    if option.templates:
        return FEATURES
    if option.name in _ORDERS:
        return _SHAPE
    if option.annotation:
        return _ANNOTATIONS
    if len(takers) > 1:
        return "For several kinds of model"
    return f"For {takers[0]}" if takers else _ANY_MODEL


def _item(option: Option) -> Item:
    takers = _takers(option)
    is_on = f" On, unless no-{option.name}." if option.default is True else ""
    return {
        "name": option.name,
        "usage": option.usage,
        "description": option.description + is_on,
        "group": _group(option, takers),
        "models": " ".join(takers),
    }


def _as_taken_by(kind: Kind) -> dict[str, Option]:
    """Each option is left with only the values that this kind has."""
    options = {option.name: option for option in kind.options if option.name != MODEL.name}
    if kind.decoders and "decode" in options:
        options["decode"] = replace(options["decode"], values=Values(words=kind.decoders))
    return options


def describe_items(own: OwnOptions = NO_OPTIONS, kind: str | None = None) -> list[Item]:
    of_kind = _as_taken_by(kind_named(kind)) if kind and kind in KINDS else {}
    by_name = {**all_options(), **of_kind, **own}
    options = sorted(by_name.values(), key=lambda each: each.name not in _ORDERS)
    items = list(map(_item, options))
    for name, preset in all_presets().items():
        meaning = f" Short for {preset.items.replace(',', ', ')}."
        description = preset.description + ("" if preset.items == f"model={name}" else meaning)
        items.append(
            {"name": name, "usage": name, "description": description, "group": MODELS, "models": ""}
        )
    description = COMBINATION.description
    items.append(
        {
            "name": "&",
            "usage": "A & B",
            "description": description,
            "group": _ANY_MODEL,
            "models": "",
        }
    )
    return items


def with_short_usage(item: Item) -> Item:
    """A long list of values moves into the description, so that it widens no column."""
    if len(item["usage"]) <= _LONGEST_USAGE:
        return item
    name, _, values = item["usage"].partition("=")
    description = f"{item['description']} Values: {values.replace('|', ', ')}."
    return item | {"usage": f"{name}=VALUE", "description": description}


def in_groups(items: list[Item], own_first: str = "") -> dict[str, list[Item]]:
    """`own_first` is a kind of model, whose own items come before those that it shares."""
    first = (MODELS, f"For {own_first}", _ANY_MODEL, _SHAPE, _ANNOTATIONS)
    groups: dict[str, list[Item]] = {name: [] for name in first}
    for item in items:
        groups.setdefault(item["group"], []).append(item)
    return {name: members for name, members in groups.items() if members}


def items_named(text: str, items: list[Item]) -> list[Item]:
    """The items and presets of a variant. A kind of model or a wrapper comes with its items."""
    found = [item for each in text.split(",") for item in _items_for(each, items)]
    return list({item["name"]: item for item in found}.values())


def _items_for(text: str, items: list[Item]) -> list[Item]:
    name = text.partition("=")[0].strip()
    names = [item["name"] for item in items]
    name = name if name in (*names, DEFAULT_KIND) else name.removeprefix("no-")
    found = [item for item in items if item["name"] == name]
    found += [item for item in items if name in item["models"].split() and item["name"] != name]
    if not found:
        raise UsageError(f"there is no variant item '{text}'.{suggestion(name, names)}")
    return found
