"""A short sequence of edits that turns a test tree into the gold one.

The idea is from Kummerfeld, Hall, Curran and Klein (2012), "Parser Showdown at the Wall Street
Corral": one misplaced phrase makes many brackets wrong, and one move mends them all. The search
is greedy. It takes the edit that mends most brackets, and never one that spoils a right bracket,
so every wrong bracket is charged to exactly one edit.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from workbench.scoring.brackets.spans import Bracket
from workbench.scoring.errors.editable_tree import EditableNode, build, wrap
from workbench.scoring.errors.moves import Move, best_move


class Edit(NamedTuple):
    """Spans count the words that are scored. Labels are as they stood before the edit."""

    kind: Literal["move", "insert", "delete", "relabel"]
    start: int
    end: int
    labels: tuple[str, ...]  # of the nodes moved; or of the children of the node edited
    node: str  # the label edited; for a move, that of the old parent
    target: str  # the new label or new parent; for an insert or a delete, the parent
    neighbours: tuple[str, ...] = ()  # the labels just before and after, in the old and new place
    missing: tuple[Bracket, ...] = ()  # the gold brackets that the edit supplies
    extra: tuple[Bracket, ...] = ()  # the wrong brackets of the test tree that it does away with
    result: tuple[Bracket, ...] = ()  # all the tree's brackets afterwards
    parents: tuple[Bracket, ...] = ()  # of a move: the old one and the new one

    @property
    def cost(self) -> int:
        return len(self.missing) + len(self.extra)


def find_edits(gold: Sequence[Bracket], test: Sequence[Bracket], tags: Sequence[str]) -> list[Edit]:
    """`gold` and `test` list parents first. `tags` has the gold tag of each scored word."""
    wanted = Counter(gold)
    present = Counter(test)
    if wanted == present:
        return []
    root = build(test, tags)
    gold_root = build(gold, tags)
    gold_nodes = {node.bracket: node for node in gold_root.phrases()}
    origins = _Origins(present - wanted)
    edits = []
    while wanted != present:
        missing = wanted - present
        extra = present - wanted
        edit = _apply_best(root, missing, extra, gold_nodes)
        result = tuple(node.bracket for node in root.phrases())
        present = Counter(result)
        supplied = tuple((missing - (wanted - present)).elements())
        removed = origins.update(extra, present - wanted)
        edits.append(edit._replace(missing=supplied, extra=removed, result=result))
    return edits


class _Origins:
    """Follows wrong brackets through moves that change their spans but leave them wrong."""

    def __init__(self, extra: Counter[Bracket]) -> None:
        self._original = {bracket: [bracket] * count for bracket, count in extra.items()}

    def update(self, before: Counter[Bracket], after: Counter[Bracket]) -> tuple[Bracket, ...]:
        """The original forms of the wrong brackets that are gone."""
        gone = [self._original[bracket].pop() for bracket in (before - after).elements()]
        for new in (after - before).elements():
            heir = max(
                gone,
                key=lambda old: (
                    old.label == new.label,
                    old.start == new.start,
                    old.end == new.end,
                ),
            )
            gone.remove(heir)
            self._original.setdefault(new, []).append(heir)
        return tuple(gone)


def _apply_best(
    root: EditableNode,
    missing: Counter[Bracket],
    extra: Counter[Bracket],
    gold: dict[Bracket, EditableNode],
) -> Edit:
    wrong = [node for node in root.phrases() if node.bracket in extra]
    move = best_move(root, wrong, missing, extra)
    relabelling = next(_relabellings(wrong, missing), None)
    if move and move.gain >= 2 + bool(relabelling):
        return _move(move, gold)
    if relabelling:
        node, label = relabelling
        edit = _describe("relabel", node)._replace(target=label)
        node.label = label
        return edit
    for bracket in sorted(missing, key=lambda bracket: bracket.end - bracket.start):
        if inserted := wrap(root, bracket, gold[bracket]):
            return _describe("insert", gold[bracket], inserted)
    edit = _describe("delete", wrong[-1])
    wrong[-1].dissolve()
    return edit


def _relabellings(
    wrong: list[EditableNode], missing: Counter[Bracket]
) -> Iterator[tuple[EditableNode, str]]:
    for node in wrong:
        yield from ((node, gold.label) for gold in missing if gold[1:] == (node.start, node.end))


def _describe(
    kind: Literal["insert", "delete", "relabel"],
    node: EditableNode,
    placed: EditableNode | None = None,
) -> Edit:
    labels = tuple(child.label for child in node.children)
    parent = (placed or node).parent
    neighbours = _neighbours([placed or node])
    return Edit(kind, node.start, node.end, labels, node.label, parent.label, neighbours)


def _neighbours(run: Sequence[EditableNode]) -> tuple[str, ...]:
    siblings = run[0].parent.children
    before = siblings.index(run[0]) - 1
    after = siblings.index(run[-1]) + 1
    return (
        siblings[before].label if before >= 0 else "",
        siblings[after].label if after < len(siblings) else "",
    )


def _move(move: Move, gold: dict[Bracket, EditableNode]) -> Edit:
    run = move.run
    start = run[0].start
    end = run[-1].end
    labels = tuple(node.label for node in run)
    if not any(node.bracket in gold for node in run if (node.start, node.end) == (start, end)):
        # What the gold tree calls the moved words says more than what the parser took them for.
        labels = next(((b.label,) for b in gold if b[1:] == (start, end)), labels)
    source = run[0].parent.label
    parents = run[0].parent.bracket, move.adds or move.destination.bracket
    neighbours = _neighbours(run)
    move.apply(gold)
    neighbours += _neighbours(run)
    return Edit(
        "move", start, end, labels, source, run[0].parent.label, neighbours, parents=parents
    )
