"""Users' own splits and merges, from a TOML file or from Python, as variant items."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import tomli_w

from workbench.problems import UsageError, WorkbenchError, notice, suggestion
from workbench.transforms.items import ITEMS, Annotation, Item, Marker, Verdict
from workbench.transforms.node import Node
from workbench.transforms.presets import PRESETS
from workbench.trees.interop import parented_nodes
from workbench.trees.text import read_text
from workbench.trees.tgrep.pattern import Pattern
from workbench.trees.tgrep.relations import TgrepNode, tgrep_nodes
from workbench.trees.tree import Tree

FORMAT_VERSION = 1

# What a split can ask of a node, besides a tgrep pattern. "" is "there is none".
CONTEXTS: dict[str, Callable[[Node], str]] = {
    "parent": lambda node: node.ancestor_category(1),
    "grandparent": lambda node: node.ancestor_category(2),
    "left_sibling": lambda node: node.sibling_category(-1),
    "right_sibling": lambda node: node.sibling_category(1),
    "first_child": lambda node: node.children[0].category if node.children else "",
    "last_child": lambda node: node.children[-1].category if node.children else "",
    "head_tag": lambda node: node.head_leaf.category,
    "words": lambda node: node.head_leaf.word.lower(),
}
_KEYS = {
    "split": ["name", "description", "mark", "pattern", "raw", "tag", "label", *CONTEXTS],
    "merge": ["name", "description", "from", "to"],
}
_NAME = re.compile(r"(?!no-)\w[\w.+-]*")
_LABEL = re.compile(r"[^\s()]+")

Definition = dict[str, Any]  # a [[split]] or [[merge]] table, with "kind" saying which


def read_splits(paths: Iterable[str | Path]) -> dict[str, Item]:
    items: dict[str, Item] = {}
    for path in paths:
        text = read_text(path)
        document = read_toml(text, str(path), FORMAT_VERSION)
        if unknown := sorted(document.keys() - _KEYS.keys()):
            raise WorkbenchError(f"{path}: expected [[split]] and [[merge]], found '{unknown[0]}'")
        count = len(items)
        add_splits(document, text, str(path), items)
        if len(items) == count:
            notice(f"{path}: the file has no [[split]] or [[merge]]")
    return items


def read_toml(text: str, name: str, newest: int) -> dict[str, Any]:
    """A TOML document, without its `version`, which must be one that we read."""
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise WorkbenchError(f"{name}{':' + line[1] if line else ''}: not TOML: {error}") from error
    if (version := document.pop("version", 1)) not in range(1, newest + 1):
        raise WorkbenchError(
            f"{name}: version {version!r} is not one that this workbench reads ({newest})"
        )
    return document


def add_splits(document: Mapping[str, Any], text: str, name: str, items: dict[str, Item]) -> None:
    for kind in _KEYS:
        tables = document.get(kind, [])
        if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise WorkbenchError(f"{name}: write each {kind} under [[{kind}]], with two brackets")
        headers = re.finditer(rf"(?m)^[ \t]*\[\[ *{kind} *\]\]", text)
        lines = [text.count("\n", 0, header.start()) + 1 for header in headers]
        for index, table in enumerate(tables):
            try:
                item = item_from({**table, "kind": kind})
                _check_name(item.name, items)
            except WorkbenchError as error:
                place = f"{name}:{lines[index]}" if len(lines) == len(tables) else name
                raise WorkbenchError(f"{place}: {error}") from error
            items[item.name] = item


def as_tables(items: Iterable[Item]) -> str:
    """The items as [[split]] and [[merge]] tables."""
    text = ""
    for item in items:
        table = dict(item.definition or {})
        text += f"\n[[{table.pop('kind')}]]\n{tomli_w.dumps(table)}"
    return text


def _check_name(name: str, taken: Mapping[str, Item]) -> None:
    if not _NAME.fullmatch(name):
        raise UsageError(f"the name '{name}' must be letters, digits and - . + _, not starting no-")
    if name in taken or name in ITEMS or name in PRESETS:
        raise UsageError(f"the name '{name}' is taken")


def _texts(definition: Definition, key: str) -> list[str]:
    value = definition.get(key, [])
    values = [value] if isinstance(value, str) else value
    if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
        raise WorkbenchError(f"'{key}' must be a string or a list of strings")
    return values


def _text(definition: Definition, key: str, default: str | None = None) -> str:
    if not isinstance(value := definition.get(key, default), str):
        raise WorkbenchError(f"a {definition['kind']} needs '{key}', a string")
    return value


def _label(definition: Definition, key: str, default: str | None = None) -> str:
    if not _LABEL.fullmatch(value := _text(definition, key, default)):
        raise WorkbenchError(f"'{key}' must not be empty, or have spaces or parentheses")
    return value


def item_from(definition: Definition) -> Item:
    kind, name = definition["kind"], _text(definition, "name")
    if kind == "function":
        return Item(
            name,
            "A Python function.",
            annotation=Annotation(_lost(name), "all"),
            definition=definition,
        )
    for key in definition.keys() - {"kind", *_KEYS[kind]}:
        raise WorkbenchError(f"a {kind} has no key '{key}'.{suggestion(key, _KEYS[kind])}")
    if kind == "merge":
        sources, target = _texts(definition, "from"), _label(definition, "to")
        if not sources or "ROOT" in sources or target in ("ROOT", "-NONE-"):
            raise WorkbenchError("a merge needs 'from', a list of labels, and cannot touch ROOT")
        description = _text(definition, "description", f"Merge {' '.join(sources)} into {target}.")
        return Item(name, description, merges=dict.fromkeys(sources, target), definition=definition)
    description = _text(definition, "description", "A split of your own.")
    return Item(name, description, annotation=_annotation(definition), definition=definition)


def _annotation(definition: Definition) -> Annotation:
    mark = _label(definition, "mark", definition["name"])
    categories = frozenset(_texts(definition, "tag") + _texts(definition, "label"))
    if not categories and "pattern" not in definition:
        raise WorkbenchError("a split needs a 'pattern', a 'tag' or a 'label'")
    wanted = [
        (context, {value.lower() if key == "words" else value for value in _texts(definition, key)})
        for key, context in CONTEXTS.items()
        if key in definition
    ]
    pattern = Pattern(_text(definition, "pattern")) if "pattern" in definition else None
    twin_of = _Twins(_raw_twins if definition.get("raw") else _cleaned_twins)

    def marker(node: Node, _: bool) -> str | None:
        for context, values in wanted:
            if context(node) not in values:
                return None
        return mark if pattern is None or pattern.marks(twin_of(node)) else None

    if "tag" in definition and "label" not in definition:
        return Annotation(marker, "tags", only=categories)
    return Annotation(marker, "all", only=categories or None)


class _Twins:
    """Finds a node's twin in another form of its tree, which is made once for each tree."""

    def __init__(self, convert: Callable[[Node], list[Any]]) -> None:
        self._convert = convert
        self._twins: dict[Node, Any] = {}

    def __call__(self, node: Node) -> Any:
        if node not in self._twins:
            root = node
            while root.parent:
                root = root.parent
            self._twins = dict(zip(root.nodes(), self._convert(root), strict=True))
        return self._twins[node]


def _raw_twins(root: Node) -> list[TgrepNode]:
    return [twin for twin in tgrep_nodes(root.source) if not twin.parent or twin.tree.has_words()]


def _cleaned_twins(root: Node) -> list[TgrepNode]:
    return tgrep_nodes(_cleaned(root))


def _nltk_twins(root: Node) -> list[Any]:
    twins = parented_nodes(_cleaned(root))
    for node, twin in zip(root.nodes(), twins, strict=True):
        twin.functions = node.functions
    return twins


def _cleaned(node: Node) -> Tree:
    label = node.source.label._replace(category=node.category, suffix="")
    return Tree(label, [_cleaned(child) for child in node.children], node.word)


def function_item(name: str, function: Callable[[Any], object]) -> Item:
    """A split from a function of an nltk.ParentedTree node that gives a mark, True, or nothing."""
    _check_name(name, {})
    twin_of = _Twins(_nltk_twins)

    def marker(node: Node, _: bool) -> Verdict:
        verdict = function(twin_of(node))
        if verdict is True or not verdict:
            return bool(verdict)
        if not isinstance(verdict, str | int) or not _LABEL.fullmatch(str(verdict)):
            raise WorkbenchError(f"the split {name} gave {verdict!r}: not a word, True or None")
        return str(verdict)

    description = (function.__doc__ or "A Python function.").strip().partition("\n")[0]
    definition = {"kind": "function", "name": name}
    return Item(name, description, annotation=Annotation(marker, "all"), definition=definition)


def _lost(name: str) -> Marker:
    def marker(node: Node, _: bool) -> Verdict:
        raise WorkbenchError(
            f"the split '{name}' was a Python function, which a model file cannot hold: "
            "the model parses, but cannot annotate gold trees"
        )

    return marker
