"""A tree that edits can change in place. It has only the words that are scored."""

from collections.abc import Iterator, Sequence

from workbench.scoring.brackets.spans import Bracket


class EditableNode:
    """A word is a phrase without children, labelled with its tag. The root is its own parent."""

    __slots__ = ("children", "end", "label", "parent", "start")

    def __init__(
        self, label: str, start: int, end: int, parent: "EditableNode | None" = None
    ) -> None:
        self.label = label
        self.start = start
        self.end = end
        self.parent: EditableNode = parent or self
        self.children: list[EditableNode] = []

    @property
    def bracket(self) -> Bracket:
        return Bracket(self.label, self.start, self.end)

    @property
    def is_root(self) -> bool:
        return self.parent is self

    def phrases(self) -> Iterator["EditableNode"]:
        """The phrases below this one, parents first."""
        pending = self.children[::-1]
        while pending:
            node = pending.pop()
            if node.children:
                yield node
                pending += node.children[::-1]

    def adopt(self, position: slice, children: Sequence["EditableNode"]) -> None:
        self.children[position] = children
        for child in children:
            child.parent = self

    def dissolve(self) -> None:
        index = self.parent.children.index(self)
        self.parent.adopt(slice(index, index + 1), self.children)


def build(brackets: Sequence[Bracket], tags: Sequence[str]) -> EditableNode:
    root = current = EditableNode("ROOT", 0, len(tags))
    unopened = list(reversed(brackets))
    for position, tag in enumerate(tags):
        while current.end <= position:
            current = current.parent
        while unopened and unopened[-1].start == position:
            current.children.append(opened := EditableNode(*unopened.pop(), current))
            current = opened
        current.children.append(EditableNode(tag, position, position + 1, current))
    return root


def run_over(root: EditableNode, start: int, end: int) -> list[EditableNode]:
    """The highest run of siblings that covers just this span; empty if a bracket crosses it."""
    parent = root
    while True:
        run = [child for child in parent.children if child.start < end and start < child.end]
        if run[0].start == start and run[-1].end == end:
            return run
        if len(run) > 1:
            return []
        parent = run[0]


def wrap(root: EditableNode, bracket: Bracket, gold: EditableNode) -> EditableNode | None:
    """Insert a bracket, if none crosses it. In a unary chain it goes where the gold tree has it."""
    run = run_over(root, bracket.start, bracket.end)
    if not run:
        return None
    above = set()
    while not (gold := gold.parent).is_root and gold.bracket[1:] == bracket[1:]:
        above.add(gold.label)
    while len(run) == 1 and run[0].children and run[0].label in above:
        run = list(run[0].children)
    parent = run[0].parent
    node = EditableNode(*bracket)
    index = parent.children.index(run[0])
    parent.adopt(slice(index, index + len(run)), [node])
    node.adopt(slice(0, 0), run)
    return node
