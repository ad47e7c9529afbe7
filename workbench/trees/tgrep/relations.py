"""A tree as patterns see it, and the nodes that each operator leads to."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from workbench.trees.tree import Tree


class TgrepNode:
    """A phrase, a tag or a word. A word is the only child of its tag."""

    __slots__ = ("children", "index", "parent", "text", "tree")

    def __init__(self, text: str, tree: Tree, parent: "TgrepNode | None", index: int) -> None:
        self.text = text
        self.tree = tree
        self.parent = parent
        self.index = index  # among its siblings
        self.children: Sequence[TgrepNode] = ()


def tgrep_nodes(tree: Tree) -> list[TgrepNode]:
    """The phrases and tags, parents first."""
    nodes = []

    def convert(subtree: Tree, parent: TgrepNode | None, index: int) -> TgrepNode:
        node = TgrepNode(subtree.label.text, subtree, parent, index)
        nodes.append(node)
        if subtree.word:
            node.children = [TgrepNode(subtree.word, subtree, node, 0)]
        else:
            node.children = [convert(child, node, i) for i, child in enumerate(subtree.children)]
        return node

    convert(tree, None, 0)
    return nodes


PatternRelation = Callable[[TgrepNode], Iterable[TgrepNode]]


def _children(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.children


def _parent(node: TgrepNode) -> Sequence[TgrepNode]:
    return [node.parent] if node.parent else []


def _nth_child(position: int) -> PatternRelation:
    """From 1 for the first, and from -1 for the last."""

    def child(node: TgrepNode) -> Sequence[TgrepNode]:
        index = position - 1 if position >= 0 else len(node.children) + position
        return [node.children[index]] if 0 <= index < len(node.children) else []

    return child


def _only_child(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.children if len(node.children) == 1 else []


def _parent_if(is_child: PatternRelation) -> PatternRelation:
    return lambda node: [parent for parent in _parent(node) if node in is_child(parent)]


def _repeated(step: PatternRelation) -> PatternRelation:
    """One step or more."""

    def reached(node: TgrepNode) -> Iterator[TgrepNode]:
        pending = list(step(node))
        while pending:
            found = pending.pop()
            yield found
            pending += step(found)

    return reached


def _left_siblings(node: TgrepNode) -> Sequence[TgrepNode]:
    """The nearest first."""
    return node.parent.children[: node.index][::-1] if node.parent else []


def _right_siblings(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.parent.children[node.index + 1 :] if node.parent else []


_first_child = _nth_child(1)
_last_child = _nth_child(-1)
_descendants = _repeated(_children)
ancestors = _repeated(_parent)


def _adjacent(
    siblings: Callable[[TgrepNode], Sequence[TgrepNode]], edge: PatternRelation
) -> PatternRelation:
    """The nodes that touch this one on a side: the nearest there, and those down its edge."""

    def touching(node: TgrepNode) -> Sequence[TgrepNode]:
        for above in (node, *ancestors(node)):
            if beside := siblings(above):
                return [beside[0], *_repeated(edge)(beside[0])]
        return []

    return touching


def _beyond(siblings: PatternRelation) -> PatternRelation:
    def all_on_that_side(node: TgrepNode) -> Iterator[TgrepNode]:
        for above in (node, *ancestors(node)):
            for sibling in siblings(above):
                yield sibling
                yield from _descendants(sibling)

    return all_on_that_side


_RELATIONS: dict[str, PatternRelation] = {
    "<": _children,
    ">": _parent,
    "<,": _first_child,
    ">,": _parent_if(_first_child),
    "<-": _last_child,
    ">-": _parent_if(_last_child),
    "<:": _only_child,
    ">:": _parent_if(_only_child),
    "<<": _descendants,
    ">>": ancestors,
    "<<,": _repeated(_first_child),
    ">>,": _repeated(_parent_if(_first_child)),
    "<<-": _repeated(_last_child),
    ">>-": _repeated(_parent_if(_last_child)),
    "<<:": _repeated(_only_child),
    ">>:": _repeated(_parent_if(_only_child)),
    ".": _adjacent(_right_siblings, _first_child),
    ",": _adjacent(_left_siblings, _last_child),
    "..": _beyond(_right_siblings),
    ",,": _beyond(_left_siblings),
    "$": lambda node: [*_left_siblings(node), *_right_siblings(node)],
    "$.": lambda node: _right_siblings(node)[:1],
    "$,": lambda node: _left_siblings(node)[:1],
    "$..": _right_siblings,
    "$,,": _left_siblings,
}


def relation_named(operator: str) -> PatternRelation | None:
    usual = operator.replace("%", "$").replace("'", "-").replace("<<1", "<<,")
    if numbered := re.fullmatch(r"([<>])(-?[0-9]{1,9})", usual):
        child = _nth_child(int(numbered[2]))
        return child if numbered[1] == "<" else _parent_if(child)
    return _RELATIONS.get(usual)
