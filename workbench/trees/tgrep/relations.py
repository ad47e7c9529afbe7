"""The nodes that each operator leads to."""

import re
from collections.abc import Callable, Sequence

from workbench.trees.tgrep.nodes import TgrepNode, ancestors

PatternRelation = Callable[[TgrepNode], Sequence[TgrepNode]]


def _children(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.children


def _nth_child(position: int) -> PatternRelation:
    """The position counts from 1 for the first, and from -1 for the last."""

    def child(node: TgrepNode) -> Sequence[TgrepNode]:
        index = position - 1 if position >= 0 else len(node.children) + position
        return [node.children[index]] if 0 <= index < len(node.children) else []

    return child


def _only_child(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.children if len(node.children) == 1 else []


def _head_child(node: TgrepNode) -> Sequence[TgrepNode]:
    child = node.head_child()
    return [child] if child else []


def _as_written(step: PatternRelation) -> PatternRelation:
    """In (NP *con*) the element is a child of NP, and also of the -NONE- that reading adds."""

    def below(node: TgrepNode) -> Sequence[TgrepNode]:
        found = step(node)
        if node.children and node.children[0].is_bare_element:  # which is an only child
            return [*found, *(child.children[0] for child in found)]
        return found

    return below


def _parent_if(is_child: PatternRelation) -> PatternRelation:
    return lambda node: [node.parent] if node.parent and node in is_child(node.parent) else []


def _parents_as_written(is_child: PatternRelation) -> PatternRelation:
    step = _parent_if(is_child)

    def above(node: TgrepNode) -> Sequence[TgrepNode]:
        found = step(node)
        return [*found, *step(found[0])] if found and found[0].is_bare_element else found

    return above


def _repeated(step: PatternRelation) -> PatternRelation:
    """It takes one step or more, in reading order."""

    def reached(node: TgrepNode) -> Sequence[TgrepNode]:
        found = []
        pending = list(step(node)[::-1])
        while pending:
            found.append(pending.pop())
            pending += step(found[-1])[::-1]
        return found

    return reached


def _left_siblings(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.parent.children[: node.index] if node.parent else []


def _right_siblings(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.parent.children[node.index + 1 :] if node.parent else []


def _after(node: TgrepNode) -> Sequence[TgrepNode]:
    return [other for other in node.sentence.with_words if other.start >= node.end]


def _before(node: TgrepNode) -> Sequence[TgrepNode]:
    return [other for other in node.sentence.with_words if other.end <= node.start]


def anywhere(node: TgrepNode) -> Sequence[TgrepNode]:
    return node.sentence.with_words


# Each of these follows <, >, << or >>.
_CHILDREN: dict[str, PatternRelation] = {
    "": _children,
    ",": _nth_child(1),
    "-": _nth_child(-1),
    ":": _only_child,
    "#": _head_child,
}
_RELATIONS: dict[str, PatternRelation] = {
    **{f"<{which}": _as_written(step) for which, step in _CHILDREN.items()},
    **{f">{which}": _parents_as_written(step) for which, step in _CHILDREN.items()},
    **{f"<<{which}": _repeated(step) for which, step in _CHILDREN.items()},
    **{f">>{which}": _repeated(_parent_if(step)) for which, step in _CHILDREN.items() if which},
    ">>": ancestors,
    ".": lambda node: node.sentence.starting_at[node.end] if node.end > node.start else [],
    ",": lambda node: node.sentence.ending_at[node.start] if node.end > node.start else [],
    "..": _after,
    ",,": _before,
    "$": lambda node: [*_left_siblings(node), *_right_siblings(node)],
    "$.": lambda node: _right_siblings(node)[:1],
    "$,": lambda node: _left_siblings(node)[-1:],
    "$..": _right_siblings,
    "$,,": _left_siblings,
    "==": lambda node: [node],
}
_OF_TREGEX = {"$+": "$.", "$-": "$,", "$++": "$..", "$--": "$,,"}


def relation_named(operator: str) -> PatternRelation | None:
    usual = operator.replace("%", "$").replace("'", "-").replace("<<1", "<<,")
    if numbered := re.fullmatch(r"([<>])(-?[0-9]{1,9})", usual):
        child = _nth_child(int(numbered[2]))
        return _as_written(child) if numbered[1] == "<" else _parents_as_written(child)
    return _RELATIONS.get(_OF_TREGEX.get(usual, usual))
