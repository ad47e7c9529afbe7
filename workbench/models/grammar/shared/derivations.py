"""From a kernel's derivation to a tree."""

from collections.abc import Iterable, Sequence

from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree, plain_label


def output_labels(symbols: Sequence[Label]) -> list[Label | None]:
    """What each symbol is in a parse. An intermediate one leaves no node."""
    return [plain_label(label.category) if label.partial is None else None for label in symbols]


def has_repeats(labels: Sequence[Label | None]) -> bool:
    shown = list(filter(None, labels))
    return len(set(shown)) < len(shown)


def build_leaf(label: Label, sentence: Sentence, position: int) -> Tree:
    if sentence.tags and sentence.tags[position] not in ("", label.category):
        label = plain_label(sentence.tags[position])  # one that the grammar lacks
    return Tree(label, (), sentence.words[position])


def build_tree(
    nodes: Iterable[Sequence[int]],
    labels: Sequence[Label | None],
    sentence: Sentence,
    right_to_left: bool = False,
) -> Tree:
    """`nodes` has each symbol and its number of children, parents first.

    The children of a symbol without a label join its parent's.
    """
    positions = range(len(sentence.words))
    next_position = iter(positions[::-1] if right_to_left else positions).__next__
    top: list[Tree] = []
    awaiting = [top]
    phrases = []
    for symbol, child_count in nodes:
        siblings = awaiting.pop()
        label = labels[symbol]
        if label is not None and not child_count:
            siblings.append(build_leaf(label, sentence, next_position()))
            continue
        if label is not None:
            children: list[Tree] = []
            siblings.append(Tree(label, children))
            phrases.append(siblings := children)
        awaiting += [siblings] * child_count
    if right_to_left:
        for children in phrases:
            children.reverse()
    return top[0]
