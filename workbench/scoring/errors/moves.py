"""Moves: a run of siblings gets a new parent, and the words keep their order.

A move may also remove the phrase that it leaves with one child, and add the phrase that adjoins
it in its new place, since in Penn style those come and go with an attachment.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from workbench.scoring.brackets.spans import Bracket
from workbench.scoring.errors.editable_tree import EditableNode, run_over, wrap

Spans = dict[EditableNode, tuple[int, int]]


class Move(NamedTuple):
    gain: int  # wrong brackets mended
    run: list[EditableNode]
    destination: EditableNode
    spans: Spans  # of the phrases that grow or shrink
    dissolves_parent: bool
    adds: Bracket | None

    def apply(self, gold: dict[Bracket, EditableNode]) -> None:
        parent = root = self.run[0].parent
        index = parent.children.index(self.run[0])
        del parent.children[index : index + len(self.run)]
        for node, span in self.spans.items():
            node.start, node.end = span
        index = sum(child.start < self.run[0].start for child in self.destination.children)
        self.destination.adopt(slice(index, index), self.run)
        while not root.is_root:
            root = root.parent
        if self.dissolves_parent:
            parent.dissolve()
        if self.adds:
            wrap(root, self.adds, gold[self.adds])


def best_move(
    root: EditableNode,
    wrong: list[EditableNode],
    missing: Counter[Bracket],
    extra: Counter[Bracket],
) -> Move | None:
    """The move that mends most; of those, the one that moves the fewest nodes."""
    best = None
    best_rank = (0, 0, 0)
    for start, end in _promising_spans(wrong, missing):
        run = run_over(root, start, end)
        if not run or len(run) == len(run[0].parent.children):
            continue
        for destination, spans in _destinations(run):
            move = _weighed(run, destination, spans, missing, extra)
            if move and (rank := (move.gain, -len(run), bool(run[0].children))) > best_rank:
                best = move
                best_rank = rank
    return best


def _promising_spans(wrong: list[EditableNode], missing: Counter[Bracket]) -> list[tuple[int, int]]:
    """The words by which a wrong bracket differs from a missing one, and its outer children."""
    spans = set()
    for node in wrong if missing else ():
        spans.update([(child.start, child.end) for child in (node.children[0], node.children[-1])])
        for _, start, end in missing:
            if start == node.start and end != node.end:
                spans.add((min(end, node.end), max(end, node.end)))
            elif end == node.end and start != node.start:
                spans.add((min(start, node.start), max(start, node.start)))
            elif node.start < start < node.end < end:  # they cross: what the missing one adds
                spans.add((node.end, end))
            elif start < node.start < end < node.end:
                spans.add((start, node.start))
    return sorted(spans, reverse=True)


def _destinations(run: list[EditableNode]) -> Iterator[tuple[EditableNode, Spans]]:
    """Climb out of the phrases that have the run at their edge; at each, go down a neighbour."""
    start = run[0].start
    end = run[-1].end
    holder = run[0].parent
    spans: Spans = {}
    while True:
        for child in holder.children:
            if child in spans:
                continue
            if child.end == start:
                yield from _down_the_edge(child, -1, spans, start, end)
            elif child.start == end:
                yield from _down_the_edge(child, 0, spans, start, end)
        if holder.is_root or (holder.start != start and holder.end != end):
            return
        spans = {
            **spans,
            holder: (end, holder.end) if holder.start == start else (holder.start, start),
        }
        holder = holder.parent
        yield holder, spans


def _down_the_edge(
    node: EditableNode, side: int, spans: Spans, start: int, end: int
) -> Iterator[tuple[EditableNode, Spans]]:
    while node.children:
        spans = {**spans, node: (min(node.start, start), max(node.end, end))}
        yield node, spans
        node = node.children[side]


def _weighed(
    run: list[EditableNode],
    destination: EditableNode,
    spans: Spans,
    missing: Counter[Bracket],
    extra: Counter[Bracket],
) -> Move | None:
    """The move with its gain, unless it spoils a right bracket."""
    change: dict[tuple[str, int, int], int] = {}
    for node, (start, end) in spans.items():
        old = (node.label, node.start, node.end)
        new = (node.label, start, end)
        change[old] = change.get(old, 0) - 1
        change[new] = change.get(new, 0) + 1

    def surplus(bracket: Any) -> int:
        """How many more of a bracket the tree would have than the gold one."""
        return extra.get(bracket, 0) - missing.get(bracket, 0) + change.get(bracket, 0)

    parent = run[0].parent
    dissolves = False
    if not parent.is_root and len(parent.children) == len(run) + 1:
        left_behind = (parent.label, *spans.get(parent, (parent.start, parent.end)))
        if dissolves := surplus(left_behind) > 0:
            change[left_behind] = change.get(left_behind, 0) - 1
    adds = next((b for b in _adjoining(run, destination, spans) if surplus(b) < 0), None)
    if adds:
        change[adds] = change.get(adds, 0) + 1
    gain = 0
    for bracket, difference in change.items():
        after = surplus(bracket)
        if difference < 0 and after < 0:
            return None
        gain += abs(after - difference) - abs(after)
    return Move(gain, run, destination, spans, dissolves, adds)


def _adjoining(
    run: list[EditableNode], destination: EditableNode, spans: Spans
) -> Iterator[Bracket]:
    """The brackets that would adjoin the run to a new neighbour: with its label, over both."""
    start = run[0].start
    end = run[-1].end
    for child in destination.children:
        first, last = spans.get(child) or (child.start, child.end)
        if child.children and (last == start or first == end):
            yield Bracket(child.label, min(first, start), max(last, end))
