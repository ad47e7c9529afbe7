"""Users' own splits, merges, features and bundles, from a table of their file, as options."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

from workbench.problems import UsageError, WorkbenchError
from workbench.records import checked, option
from workbench.transforms.function_splits import lost_function
from workbench.transforms.options import Option, OwnOptions
from workbench.transforms.splits import EARLIER, Split, checked_label
from workbench.trees.expressions import searcher
from workbench.trees.tree import EMPTY_TAG, ROOT

Definition = dict[str, Any]  # a table such as [[split]], with "kind" saying which

_RENAMES = "renames"  # in a merge's definition: what its regular expressions found in the trees
DERIVED_KEYS = (EARLIER, _RENAMES)  # which a model stores, and no user writes

_NAME = re.compile(r"(?!no-)\w[\w.+-]*")
_UNMERGED = (ROOT.category, EMPTY_TAG)


@dataclass(frozen=True)
class _Merge:
    name: str = option("")
    description: str = option("")
    sources: tuple[str, ...] = option((), key="from")
    to: str = option("")
    renames: dict[str, str] | None = option(None)  # noqa: RUF009


@dataclass(frozen=True)
class _Features:
    name: str = option("")
    description: str = option("Features of your own.")
    templates: tuple[str, ...] = option(())


@dataclass(frozen=True)
class _Bundle:
    name: str = option("")
    description: str = option("")
    items: tuple[str, ...] = option(())


def check_name(name: str, taken: Collection[str]) -> None:
    if not _NAME.fullmatch(name):
        raise UsageError(
            f"the name '{name}' may have only letters, digits and the signs - . + _, and must not "
            "start with no-"
        )
    if name in taken:
        raise UsageError(f"the name '{name}' is taken")


def own_option(definition: Definition) -> Option:
    table = dict(definition)
    kind = table.pop("kind")
    if not isinstance(table.get("name"), str):
        raise WorkbenchError(f"each [[{kind}]] needs 'name', a string")
    if kind == "function":
        return lost_function(table["name"])
    if kind == "features":
        return _features_option(checked(_Features, table, "a group of features"), definition)
    if kind == "merge":
        return _merge_option(checked(_Merge, table, "a merge"), definition)
    if kind == "bundle":
        return _bundle_option(checked(_Bundle, table, "a bundle"), definition)
    return Split(definition).as_option(definition)


def with_earlier_splits(definition: Definition, earlier: OwnOptions) -> Definition:
    """A split holds those whose marks it tests, so it means the same in any variant or model."""
    if definition["kind"] != "split":
        return definition
    definitions = {name: each.definition or {} for name, each in earlier.items()}
    splits = [name for name in definitions if definitions[name].get("kind") == "split"]
    tested = [definitions[name] for name in Split(definition).tested_names(splits)]
    return {**definition, EARLIER: tested} if tested else definition


def _features_option(group: _Features, definition: Definition) -> Option:
    if not group.templates:
        raise WorkbenchError("a group of features needs 'templates', a list of strings")
    return Option(group.name, group.description, templates=group.templates, definition=definition)


def _bundle_option(bundle: _Bundle, definition: Definition) -> Option:
    items = tuple(filter(None, map(str.strip, ",".join(bundle.items).split(","))))
    if not items:
        raise WorkbenchError("a bundle needs 'items', a list of variant items")
    description = bundle.description or f"Short for {', '.join(items)}."
    return Option(bundle.name, description, items=items, definition=definition)


def _is_expression(source: str) -> bool:
    return len(source) > 2 and source[0] == source[-1] == "/"


def _merge_option(merge: _Merge, definition: Definition) -> Option:
    target = checked_label(merge.to, "to")
    if not merge.sources or ROOT.category in merge.sources or target in _UNMERGED:
        raise WorkbenchError(
            "a merge needs 'from', a list of labels; ROOT cannot be in it, and 'to' cannot be "
            "ROOT or -NONE-"
        )
    for source in filter(_is_expression, merge.sources):
        searcher(source[1:-1])
    description = merge.description or f"Merge {' '.join(merge.sources)} into {target}."
    merges = {source: target for source in merge.sources if not _is_expression(source)}
    merges = (merge.renames or {}) | merges
    return Option(merge.name, description, merges=merges, definition=definition)


def merge_expressions(item: Option) -> list[str]:
    """Those of a merge's sources that are regular expressions."""
    sources = (item.definition or {}).get("from", ())
    return list(filter(_is_expression, [sources] if isinstance(sources, str) else sources))


def with_renames(merge: Option, categories: Iterable[str]) -> Option:
    """A merge names the categories that its expressions fit, so that scores can list them."""
    definition = dict(merge.definition or {})
    renames: dict[str, str] = {}
    for source in merge_expressions(merge):
        search = searcher(source[1:-1])
        for category in sorted(categories):
            if category not in _UNMERGED and (found := search(category)):
                try:
                    target = found.expand(definition["to"])
                except (re.error, IndexError) as error:
                    where = merge.place or merge.name
                    raise WorkbenchError(f"{where}: 'to' does not fit {source}: {error}") from error
                if target not in ("", *_UNMERGED):
                    renames.setdefault(category, target)
    return replace(own_option({**definition, _RENAMES: renames}), place=merge.place)
