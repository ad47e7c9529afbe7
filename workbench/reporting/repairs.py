"""Pictures of a doubtful place, as it is and as it would be after its repair."""

from workbench.formats.writing import one_line
from workbench.reporting.dependencies import render_arcs
from workbench.reporting.drawing import as_svg, figure_of
from workbench.scoring.doubts.questions import Repair
from workbench.trees.clean import clean
from workbench.trees.dependencies import tokens_of
from workbench.trees.tree import Label, Tree, with_functions

_MOST_WORDS = 4  # of a phrase that is the same in both pictures


def bracket_pictures(tree: Tree, repair: Repair) -> list[str]:
    """Each has the least phrase around what differs."""
    old = _without_indices(clean(tree, keep_functions=True))
    new = repair.tree()
    while len(old.children) == len(new.children):
        pairs = zip(old.children, new.children, strict=True)
        unlike = [pair for pair in pairs if one_line(pair[0]) != one_line(pair[1])]
        if len(unlike) != 1 or unlike[0][0].label != unlike[0][1].label:
            break
        ((old, new),) = unlike
    shared = {*map(one_line, old.nodes())} & {*map(one_line, new.nodes())}
    figures = (
        figure_of(_folded(each, shared), lambda node: node.label.text) for each in (old, new)
    )
    return [as_svg([("", figure)]) for figure in figures]


def _without_indices(node: Tree) -> Tree:
    label = Label(node.label.category, with_functions("", node.label.functions))
    return Tree(label, list(map(_without_indices, node.children)), node.word)


def _folded(node: Tree, shared: set[str]) -> Tree:
    words = node.words()
    if len(words) > _MOST_WORDS and one_line(node) in shared:
        return Tree(node.label, (), " ".join([*words[:2], "...", words[-1]]))
    return Tree(node.label, [_folded(child, shared) for child in node.children], node.word)


def arc_pictures(tree: Tree, repair: Repair) -> list[str]:
    return [render_arcs([tokens_of(each)], "svg") for each in (tree, repair.tree())]
