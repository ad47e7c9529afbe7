"""The actions, the oracle that finds them for a tree, and the arcs that they build.

Words count from 1. A swap puts the second word of the stack back in the queue, so any tree can
be built. The oracle swaps as late as it can (Nivre, Kuhlmann and Hall 2009).
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from workbench.models.dependencies.relations import Arcs

IDLE, SHIFT, SWAP, LEFT_ARC, RIGHT_ARC, ROOT_ARC = range(6)
NO_LABEL = -1

_NAMES = ("idle", "shift", "swap", "left-arc", "right-arc", "root")


class ArcAction(NamedTuple):
    move: int
    label: int = NO_LABEL

    def text(self, relations: Sequence[str]) -> str:
        name = _NAMES[self.move]
        return name if self.label == NO_LABEL else f"{name} {relations[self.label]}"


class Configuration:
    def __init__(self, length: int) -> None:
        self.stack: list[int] = []
        self.queue = list(range(length, 0, -1))  # its front is last
        self.arcs = Arcs([0] * length, [NO_LABEL] * length)

    def apply(self, action: ArcAction) -> None:
        move = action.move
        if move == SHIFT:
            self.stack.append(self.queue.pop())
        elif move == SWAP:
            self.queue.append(self.stack.pop(-2))
        elif move != IDLE:
            dependent = self.stack.pop(-2 if move == LEFT_ARC else -1)
            self.arcs.heads[dependent - 1] = self.stack[-1] if self.stack else 0
            self.arcs.labels[dependent - 1] = action.label


def built_arcs(actions: Iterable[ArcAction], length: int) -> Arcs:
    configuration = Configuration(length)
    for action in actions:
        configuration.apply(action)
    return configuration.arcs


def _projective_order(heads: Sequence[int]) -> dict[int, int]:
    """Each word's place in an order in which no arcs cross."""
    families: list[list[int]] = [[] for _ in range(len(heads) + 1)]  # with the head among them
    for word, head in enumerate(heads, 1):
        families[head].append(word)
        families[word].append(word)
    order: dict[int, int] = {}

    def visit(head: int) -> None:
        for word in families[head]:
            if word == head:
                order[word] = len(order)
            else:
                visit(word)

    visit(0)
    return order


class _Oracle(Configuration):
    def __init__(self, gold: Arcs) -> None:
        super().__init__(len(gold.heads))
        self._gold = gold
        self._lacking = Counter(gold.heads)  # each word's dependents that are still to come

    def attach(self) -> ArcAction | None:
        """Make a gold arc between the top two words, if its dependent is complete."""
        if len(self.stack) < 2:
            return None
        second, top = self.stack[-2:]
        for move, head, dependent in ((LEFT_ARC, top, second), (RIGHT_ARC, second, top)):
            if self._gold.heads[dependent - 1] == head and not self._lacking[dependent]:
                self._lacking[head] -= 1
                action = ArcAction(move, self._gold.labels[dependent - 1])
                self.apply(action)
                return action
        return None


def _components(gold: Arcs) -> list[int]:
    """For each word, the top of the subtree that it gets into without any swap."""
    parser = _Oracle(gold)
    while parser.queue:
        parser.apply(ArcAction(SHIFT))
        while parser.attach():
            pass
    tops = list(range(len(gold.heads) + 1))
    for word in range(1, len(tops)):
        while head := parser.arcs.heads[tops[word] - 1]:
            tops[word] = head
    return tops


def oracle(gold: Arcs) -> list[ArcAction]:
    """The tree must have one root."""
    order = _projective_order(gold.heads)
    components = _components(gold)
    parser = _Oracle(gold)
    stack = parser.stack
    queue = parser.queue
    actions = []
    while queue or len(stack) > 1:
        action = parser.attach()
        if action is None:
            is_misordered = len(stack) > 1 and order[stack[-1]] < order[stack[-2]]
            is_due = is_misordered and (not queue or components[stack[-1]] != components[queue[-1]])
            action = ArcAction(SWAP if is_due else SHIFT)
            parser.apply(action)
        actions.append(action)
    return [*actions, ArcAction(ROOT_ARC, gold.labels[stack[0] - 1])]


def shown_steps(
    actions: Iterable[ArcAction], words: Sequence[str], relations: Sequence[str]
) -> Iterator[dict[str, Any]]:
    """Each action with the stack and the queue before it."""
    configuration = Configuration(len(words))
    for step, action in enumerate((each for each in actions if each.move != IDLE), 1):
        yield {
            "step": step,
            "stack": " ".join(words[word - 1] for word in configuration.stack),
            "buffer": " ".join(words[word - 1] for word in reversed(configuration.queue)),
            "action": action.text(relations),
        }
        configuration.apply(action)
