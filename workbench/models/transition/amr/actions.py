"""The actions, the oracle that finds them for a graph, and the tree of fragments that they build.

They are arc-standard's, over those words that stand for something. An arc may pass over one item
of the stack (Attardi 2006), as from "go" to "he" in "he can go", where "can" is the top.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from workbench.models.transition.amr.fragments import INNER, Analysis, Fragment, Link
from workbench.trees.graphs import is_core

IDLE, SKIP, DROP, FINISH, SHIFT, LEFT, RIGHT, FAR_LEFT, FAR_RIGHT, SHARE = range(10)
MOVES = (
    *("idle", "skip", "drop", "finish", "shift"),
    *("left", "right", "far-left", "far-right", "share"),
)
# The places on the stack of an arc's head and its dependent, counted from the top.
ARCS = {LEFT: (0, 1), RIGHT: (1, 0), FAR_LEFT: (0, 2), FAR_RIGHT: (2, 0)}
DEEPEST = 32  # items on the stack

# What a role does for an item's subject, which a later item may share.
OTHER_ROLE, CORE_ROLE, MEMBER_ROLE = range(3)


class Action(NamedTuple):
    move: int
    role: str = ""
    piece: int = 0  # as in `Link`
    shape: Fragment | None = None  # of what is shifted

    @property
    def text(self) -> str:
        name = MOVES[self.move]
        if self.shape:
            return f"{name} {self.shape.text()}"
        if self.move <= SHIFT:
            return name
        if self.piece == INNER:
            return f"{name} :{self.role} from the inner node"
        return f"{name} :{self.role}" + (f" from node {self.piece + 1}" if self.piece else "")


def role_class(role: str) -> int:
    if is_core(role) and not role.endswith("-of"):
        return CORE_ROLE
    return MEMBER_ROLE if role == "op" else OTHER_ROLE


class Machine:
    """It follows the actions as the kernels do, and keeps the edges that they make."""

    def __init__(self) -> None:
        self.stack: list[int] = []
        self.read = 0
        self.shapes: dict[int, Fragment] = {}
        self.links: list[Link] = []
        self.reentrancies: list[Link] = []
        self.subject: dict[int, int | None] = {}

    def apply(self, action: Action) -> None:
        move, role, piece, shape = action
        if shape:
            self.stack.append(self.read)
            self.shapes[self.read] = shape
        if move in (SHIFT, SKIP):
            self.read += 1
        elif move == SHARE and (subject := self.subject.get(self.stack[-2])) is not None:
            self.reentrancies.append(Link(self.stack[-1], subject, role, piece))
            self.subject[self.stack[-1]] = subject
        elif move in ARCS:
            head, dependent = (self.stack[-1 - depth] for depth in ARCS[move])
            self.links.append(Link(head, dependent, role, piece))
            self.stack.remove(dependent)
            if move in (LEFT, FAR_LEFT) and role_class(role) != OTHER_ROLE:
                is_subject = role_class(role) == CORE_ROLE
                self.subject[head] = dependent if is_subject else self.subject.get(dependent)


def run(actions: Iterable[Action]) -> Machine:
    machine = Machine()
    for action in actions:
        machine.apply(action)
    return machine


def oracle(analysis: Analysis, length: int) -> list[Action]:
    """An arc that the actions cannot make is moved up to its head's head, until all can be made."""
    fragments = dict(analysis.fragments)
    above = {link.dependent: link for link in analysis.links}
    while True:
        actions = list(_actions(fragments, above, analysis.reentrancies, length))
        if actions[-1].move == FINISH:
            return actions
        stack = run(actions).stack
        liftable = [above[word] for word in stack if word in above and above[word].head in above]
        if liftable:
            heads = Counter(link.head for link in above.values())
            link = min(liftable, key=lambda each: (heads[each.dependent], -each.length))
            above[link.dependent] = link._replace(head=above[link.head].head, piece=0)
        else:  # the stack is full of the root's dependents
            word = next(word for word in stack if word in above)
            head = above.pop(word).head
            del fragments[word]
            above |= {w: link._replace(head=head) for w, link in above.items() if link.head == word}


def _actions(
    fragments: dict[int, Fragment], above: dict[int, Link], further: list[Link], length: int
) -> Iterator[Action]:
    """They end with FINISH unless they come to a dead end."""
    machine = Machine()
    waiting = Counter(link.head for link in above.values())
    shared = {(link.head, link.dependent): link for link in further}
    has_shared = set()
    while True:
        stack = machine.stack
        pair = (stack[-1], machine.subject.get(stack[-2])) if stack[1:] else None
        if pair in shared and stack[-1] not in has_shared:
            has_shared.add(stack[-1])
            action = Action(SHARE, *shared[pair][2:])
        elif arc := next(_ready_arcs(stack, above, waiting), None):
            action, head = arc
            waiting[head] -= 1
        elif machine.read == length:
            if len(stack) == 1:
                yield Action(FINISH)
            return
        elif machine.read not in fragments:
            yield Action(SKIP)
            machine.apply(Action(SKIP))
            action = Action(DROP)
        elif len(stack) < DEEPEST:
            action = Action(SHIFT, shape=fragments[machine.read])
        else:
            return
        yield action
        machine.apply(action)


def _ready_arcs(
    stack: list[int], above: dict[int, Link], waiting: Counter[int]
) -> Iterator[tuple[Action, int]]:
    for move, depths in ARCS.items():
        if max(depths) < len(stack):
            head, dependent = (stack[-1 - depth] for depth in depths)
            link = above.get(dependent)
            if link and link.head == head and not waiting[dependent]:
                yield Action(move, link.role, link.piece), head


def shown_steps(actions: Iterable[Action], words: Sequence[str]) -> Iterator[dict[str, Any]]:
    """DROP is not shown. It only gives every word two steps, which keeps a beam's paths level."""
    machine = Machine()
    for step, action in enumerate((each for each in actions if each.move not in (IDLE, DROP)), 1):
        stack = " ".join(words[word] for word in machine.stack)
        buffer = " ".join(words[machine.read :])
        yield {"step": step, "stack": stack, "buffer": buffer, "action": action.text}
        machine.apply(action)
