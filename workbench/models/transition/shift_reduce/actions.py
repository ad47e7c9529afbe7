"""The actions: those that build a tree (the oracle), and the tree that some actions build.

Trees are binarized outward from the head, so a phrase that is not yet complete is always the head
child of the next. Several children of a root stand in a phrase labelled ROOT, which leaves no node.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from workbench.trees.clean import clean
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Tree, plain_label

MOVES = ("idle", "shift", "finish", "unary", "reduce-left", "reduce-right")
IDLE, SHIFT, FINISH, UNARY, HEAD_LEFT, HEAD_RIGHT = range(len(MOVES))


class PhraseAction(NamedTuple):
    move: int
    category: str = ""
    is_partial: bool = False  # the phrase is to get more children

    @property
    def label(self) -> str:
        return f"@{self.category}" if self.is_partial else self.category

    @property
    def text(self) -> str:
        return f"{MOVES[self.move]} {self.label}".strip()


def oracle(tree: Tree, heads: HeadRules) -> list[PhraseAction]:
    """The tree may be uncleaned, and must have a word."""
    root = clean(tree, keep_functions=True)
    actions = []
    pending: list[Tree | PhraseAction] = [
        PhraseAction(FINISH),
        root.children[0] if len(root.children) == 1 else root,
    ]
    while pending:
        step = pending.pop()
        if isinstance(step, PhraseAction):
            actions.append(step)
        elif step.word:
            actions.append(PhraseAction(SHIFT))
        else:
            pending += reversed(_steps(step, heads))
    return actions


def _steps(phrase: Tree, heads: HeadRules) -> list[Tree | PhraseAction]:
    """The head takes its right siblings first, and then those on its left."""
    category = phrase.label.category
    children = phrase.children
    if len(children) == 1:
        return [children[0], PhraseAction(UNARY, category)]
    head = heads.head_of(phrase)
    steps: list[Tree | PhraseAction] = [*children[: head + 1]]
    for child in children[head + 1 :]:
        steps += [child, PhraseAction(HEAD_LEFT, category, True)]
    steps += [PhraseAction(HEAD_RIGHT, category, True)] * head
    steps[-1] = PhraseAction(HEAD_RIGHT if head else HEAD_LEFT, category)
    return steps


def inventory(used: Iterable[PhraseAction]) -> list[PhraseAction]:
    """Actions are added so that any state can end in a tree. IDLE comes first."""
    actions = {*used, PhraseAction(IDLE), PhraseAction(SHIFT), PhraseAction(FINISH)}
    categories = {ROOT.category} | {action.category for action in actions if action.is_partial}
    actions |= {PhraseAction(move, each) for each in categories for move in (HEAD_LEFT, HEAD_RIGHT)}
    return sorted(actions)


def is_possible(action: PhraseAction) -> bool:
    move, category, is_partial = action
    if type(move) is not int or type(is_partial) is not bool or move not in range(len(MOVES)):
        return False
    return bool(category) == (move >= UNARY) and (move > UNARY or not is_partial)


def longest_unary_chain(paths: Iterable[Sequence[PhraseAction]]) -> int:
    longest = 0
    for path in paths:
        chain = 0
        for action in path:
            chain = chain + 1 if action.move == UNARY else 0
            longest = max(longest, chain)
    return longest


def built_tree(actions: Iterable[PhraseAction], sentence: Sentence) -> Tree:
    leaves = map(
        Tree, map(plain_label, sentence.tags or ()), [()] * len(sentence.words), sentence.words
    )
    stack: list[list[Tree]] = []  # what each item gives to its parent's children
    for move, category, is_partial in actions:
        if move == SHIFT:
            stack.append([next(leaves)])
        elif move >= UNARY:
            children = stack.pop() if move == UNARY else stack.pop(-2) + stack.pop()
            is_hidden = is_partial or category == ROOT.category
            stack.append(children if is_hidden else [Tree(plain_label(category), children)])
    return Tree(ROOT, stack.pop())


def shown_steps(actions: Iterable[PhraseAction], sentence: Sentence) -> Iterator[dict[str, object]]:
    """Each item of the stack is shown with its head word."""
    queue = list(zip(sentence.tags or (), sentence.words, strict=True))
    stack: list[tuple[str, str]] = []
    for number, action in enumerate((each for each in actions if each.move != IDLE), 1):
        yield {
            "step": number,
            "stack": " ".join(f"{label}[{word}]" for label, word in stack),
            "buffer": " ".join(word for _, word in queue),
            "action": action.text,
        }
        if action.move == SHIFT:
            stack.append(queue.pop(0))
        elif action.move >= UNARY:
            _, word = stack[-2 if action.move == HEAD_LEFT else -1]
            stack[-1 if action.move == UNARY else -2 :] = [(action.label, word)]
