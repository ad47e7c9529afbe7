"""The F1 by which training is judged. It counts punctuation, since it knows no dialect."""

from collections import Counter
from collections.abc import Iterable

from workbench.problems import counted, notice
from workbench.scoring.brackets.spans import spans
from workbench.scoring.percentages import percentage
from workbench.trees.clean import clean
from workbench.trees.tree import Tree

LONGEST = 100  # tokens, of a sentence whose forest or list is learned from

Brackets = Counter[tuple[str, int, int]]


def brackets_of(tree: Tree) -> Brackets:
    """The tree must be cleaned, and under ROOT."""
    return Counter((node.label.category, start, end) for node, start, end in spans(tree)[1][1:])


def f1_of(pairs: Iterable[tuple[Brackets, Brackets]]) -> float:
    matched = 0
    total = 0
    for gold, parse in pairs:
        matched += (gold & parse).total()
        total += gold.total() + parse.total()
    return percentage(2 * matched, total)


def bracket_f1(pairs: Iterable[tuple[Tree, Tree]]) -> float:
    """Each pair is a gold tree and its parse."""
    return f1_of((brackets_of(clean(gold)), brackets_of(parse)) for gold, parse in pairs)


def report_left_out(count: int) -> None:
    if count:
        notice(
            f"no weights are learned from {counted(count, 'training tree')}: each has over "
            f"{LONGEST} tokens, or the grammar of the other trees cannot parse it"
        )
