"""Reading a variant string: items with commas between, applied left to right.

Several of those with & between are a combination.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from workbench.learning.atoms import first_fault
from workbench.problems import UsageError, suggestion
from workbench.transforms.options import NO_OPTIONS, Option, OwnOptions, Values
from workbench.transforms.settings import item_text
from workbench.transforms.splits_file import Restrictions, read_splits
from workbench.variants.kinds import Kind, Preset
from workbench.variants.registry import (
    COMBINATION,
    DEFAULT_KIND,
    KINDS,
    MODEL,
    OF_EVERY_KIND,
    WRAPPERS,
    all_atoms,
    all_kinds,
    all_wrappers,
    kind_named,
)
from workbench.variants.variant import Variant, checked_setting, combination_of, variant_of


class _Item(NamedTuple):
    name: str
    value: str | None
    is_taken_back: bool = False  # written no-NAME


def parse_variant(text: str, own: OwnOptions = NO_OPTIONS) -> Variant:
    texts = member_texts(text)
    if len(texts) > 1 and not all(map(_item_texts, texts)):
        raise UsageError(f"& needs a variant on each side, as in 'km03 & v=2', not '{text}'")
    members = [member for each in texts for member in _members_of(each, own)]
    variant = combination_of([_single_variant(member, own) for member in members])
    return variant.named(" & ".join(",".join(_item_texts(each)) for each in texts))


def _members_of(text: str, own: OwnOptions) -> list[str]:
    """A preset may stand for a combination. An item beside it is for the members that take it."""
    items = _item_texts(text)
    name = next((each for each in items if each in COMBINATION.presets and each not in own), None)
    if name is None:
        return [text]
    members = [each.strip() for each in member_texts(COMBINATION.presets[name].items)]
    options = [_single_variant(each, own).options for each in members]
    for item in items:
        if item == name:
            continue
        option = item.partition("=")[0].removeprefix("no-")
        takers = [index for index, taken in enumerate(options) if option in taken]
        for index in takers or range(len(members)):  # which then say what is wrong with it
            members[index] += f",{item}"
    return members


def member_texts(text: str) -> list[str]:
    """An & that stands inside a free text, such as a path, is a part of that."""
    with_text = [name for name, each in all_options().items() if each.values and each.values.text]
    inside_text = rf"(?<![\w-])(?:{'|'.join(with_text)})\s*=(?:[^,&]|(?<=\S)&(?=[^\s,]))*"
    found = re.finditer(f"{inside_text}|(&)", text)
    bounds = [-1, *(match.start() for match in found if match[1]), len(text)]
    return [text[start + 1 : end] for start, end in pairwise(bounds)]


def _single_variant(text: str, own: OwnOptions) -> Variant:
    written = _item_texts(text)
    if not written:
        raise UsageError("the variant is empty; 'plain' is the raw treebank grammar")
    items = [item for each in written for item in _expanded(each, own)]
    return _with_items(variant_of(_chosen_kind(items, own), {}, own, ",".join(written)), items, own)


def extended(variant: Variant, text: str, own: OwnOptions) -> Variant:
    """The variant with further items, of the same kind."""
    items = [item for each in _item_texts(text) for item in _expanded(each, own)]
    return _with_items(variant_of(variant.kind, variant.written, own, variant.name), items, own)


def _item_texts(text: str) -> list[str]:
    return [re.sub(r"\s*=\s*", "=", item.strip()) for item in text.split(",") if item.strip()]


def all_presets() -> dict[str, Preset]:
    """A kind's bare name chooses it, unless the name is one of its options or presets."""
    presets: dict[str, Preset] = {}
    for kind in all_kinds():
        if kind.selector == MODEL.name and kind.name != DEFAULT_KIND:
            presets[kind.name] = Preset(item_text(MODEL.name, kind.name), kind.description)
        presets |= kind.presets
    return presets | dict(COMBINATION.presets)


def all_options() -> dict[str, Option]:
    """Where several kinds have an option by one name, the first kind's."""
    options: dict[str, Option] = {}
    of_kinds = (option for kind in all_kinds() for option in kind.options)
    of_wrappers = (option for wrapper in all_wrappers() for option in wrapper.options)
    for option in (*of_kinds, *OF_EVERY_KIND, *of_wrappers):
        options.setdefault(option.name, option)
    kinds = tuple(kind.name for kind in all_kinds() if kind.selector == MODEL.name)
    options[MODEL.name] = replace(MODEL, values=Values(words=kinds))
    return options


def reserved_names() -> set[str]:
    """What users cannot call their own splits.

    Other kinds' names are left free, so that a new kind never makes a stored splits file wrong.
    """
    kind = kind_named(DEFAULT_KIND)
    options = (*kind.options, *OF_EVERY_KIND)
    return {*(option.name for option in options if not option.gives_way), *kind.presets}


def restrictions() -> Restrictions:
    return Restrictions(reserved_names(), lambda templates: first_fault(templates, all_atoms()))


def read_own_options(paths: Iterable[str]) -> dict[str, Option]:
    return read_splits(dict.fromkeys(paths), restrictions())


def _expanded(text: str, own: OwnOptions) -> Iterator[_Item]:
    name, equals, value = text.partition("=")
    presets = all_presets()
    known = {*all_options(), *own}
    bundle = own.get(name) or own.get(name.removeprefix("no-"))
    if bundle and bundle.items and not equals:
        for item in _bundled(bundle, own):
            yield item if name == bundle.name else _Item(item.name, None, is_taken_back=True)
    elif name in COMBINATION.presets and name not in own and not equals:
        raise UsageError(f"'{name}' is a combination of parsers, so it cannot be added to one")
    elif name in presets and name not in own and not equals:
        for of_preset in presets[name].items.split(","):
            yield from _expanded(of_preset, NO_OPTIONS)
    elif name in known:
        yield _Item(name, value if equals else None)
    elif name.startswith("no-") and name[3:] in known and not equals:
        yield _Item(name[3:], None, is_taken_back=True)
    elif name in presets or name.removeprefix("no-") in known:
        raise UsageError(f"'{name}' takes no value, but was given '{value}'")
    else:
        negations = [f"no-{each}" for each in known] if name.startswith("no") else []
        hint = suggestion(name, sorted([*known, *presets, *negations]))
        raise UsageError(f"unknown variant item '{name}'.{hint} `workbench variants` lists them.")


def _bundled(bundle: Option, own: OwnOptions) -> list[_Item]:
    others = {name: option for name, option in own.items() if name != bundle.name}
    try:
        texts = _item_texts(",".join(bundle.items))
        return [item for text in texts for item in _expanded(text, others)]
    except UsageError as error:
        raise UsageError(f"{bundle.place or bundle.name}: {error}") from error


def bundles_in(text: str, own: OwnOptions) -> dict[str, str]:
    """The name of each item that a bundle brings into the variant, and that bundle's."""
    bundles = [own[name] for name in _item_texts(text) if name in own and own[name].items]
    return {item.name: bundle.name for bundle in bundles for item in _bundled(bundle, own)}


def _chosen_kind(items: list[_Item], own: OwnOptions) -> Kind:
    models = dict.fromkeys(item.value for item in items if item.name == MODEL.name)
    if len(kinds := [name for name in KINDS if name in models and name != DEFAULT_KIND]) > 1:
        raise UsageError(
            f"{kinds[0]} and {kinds[1]} are two kinds of model. To combine them, write "
            f"'{kinds[0]} & {kinds[1]}'; scorer= puts a network into a parser that can have one"
        )
    last = {item.name: item for item in items if item.name not in own}
    chosen = [name for name in KINDS if name in last and not last[name].is_taken_back]
    model = last.get(MODEL.name)
    if model and not model.is_taken_back:
        named = str(checked_setting(all_options()[MODEL.name], model.value))
        if named != DEFAULT_KIND:
            chosen.append(named)
    if len(chosen) > 1:
        raise UsageError(f"{chosen[0]} cannot be added to the {chosen[1]} model")
    return kind_named(chosen[0] if chosen else DEFAULT_KIND)


def _with_items(variant: Variant, items: list[_Item], own: OwnOptions) -> Variant:
    """An item of another kind is let through if, in the end, it stands at its default."""
    general = {**all_options(), **own}
    values = dict(variant.written)
    for item in items:
        if item.is_taken_back:
            option = general[item.name]
            values[item.name] = option.default if option.values else False
        else:
            values[item.name] = checked_setting(
                variant.options.get(item.name, general[item.name]), item.value
            )
    for name in [name for name in values if name not in variant.options]:
        if values.pop(name) != general[name].default:
            raise UsageError(_foreign_item(name, variant))
    return _checked(replace(variant, written=values))


def _checked(variant: Variant) -> Variant:
    for wrapper in variant.wrappers:
        if variant.kind.structure not in wrapper.wraps:
            raise UsageError(
                f"{wrapper.name} needs a parser of phrases, and {variant.kind.name} is not one"
            )
        if taken := [each.name for each in wrapper.options if variant.options[each.name] != each]:
            raise UsageError(
                f"{wrapper.name} already has an item '{taken[0]}'; give yours another name"
            )
    for name in variant.changed:
        option = variant.options[name]
        if not variant.has(option.needs):
            raise UsageError(
                f"'{name}' works only with {option.needs}, which is not in '{variant.name}'"
            )
        if option.templates and not any(atoms.fit(option.templates) for atoms in variant.atoms):
            if name in (*KINDS, *WRAPPERS):
                raise UsageError(f"the name '{name}' is taken; call your features something else")
            owner = next(atoms for atoms in all_atoms() if atoms.fit(option.templates))
            raise UsageError(
                f"'{name}' has features for {owner.model}, which '{variant.name}' lacks"
            )
    return variant


def _foreign_item(name: str, variant: Variant) -> str:
    owners = [kind.name for kind in all_kinds() if name in (each.name for each in kind.options)]
    if len(owners) == 1:
        return f"'{name}' is a part of the {owners[0]} model, which '{variant.name}' is not"
    return f"the {variant.kind.name} model takes no item '{name}'"
