"""Choosing what `workbench draw` draws."""

from collections.abc import Sequence
from typing import TypeVar

from workbench.problems import WorkbenchError, counted, notice
from workbench.reporting.drawing import Figure, figure_of
from workbench.reporting.terminal import visible
from workbench.transforms.idle import report_idle_settings
from workbench.transforms.node import Node, link
from workbench.transforms.notation import symbol_text
from workbench.transforms.steps import steps
from workbench.transforms.transform import Transform
from workbench.transforms.variant import Variant
from workbench.trees.clean import clean
from workbench.trees.corpus import Corpus
from workbench.trees.dependencies import Token, implied_dependencies, report_uncovered
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

Item = TypeVar("Item")


def chosen(sentences: Sequence[Item], numbers: Sequence[int] | None) -> list[Item]:
    if not numbers and len(sentences) > 1:
        notice(f"this is the first of {len(sentences):,} trees; --sentence N chooses another")
    if (last := max(numbers or [1])) > len(sentences):
        raise WorkbenchError(
            f"the input has {counted(len(sentences), 'tree')}, so no number {last}"
        )
    return [sentences[number - 1] for number in numbers or [1]]


def _chosen_trees(corpus: Corpus, numbers: Sequence[int] | None) -> list[Tree]:
    if numbers:
        return [corpus.trees[corpus.index_of(number)] for number in numbers]
    return chosen(corpus.trees, None)


def arcs_of(corpus: Corpus, numbers: Sequence[int] | None, heads: HeadRules) -> list[list[Token]]:
    cleaned = [clean(tree) for tree in _chosen_trees(corpus, numbers)]
    report_uncovered(cleaned, heads)
    return [implied_dependencies(tree, heads) for tree in cleaned]


def _with_heads(node: Node) -> Figure:
    label = "*" * node.is_head + node.category
    if node.word:
        return Figure(visible(label), [Figure(visible(node.word))])
    return Figure(
        visible(f"{label}[{node.head_leaf.word}]"), [_with_heads(c) for c in node.children]
    )


def figures_of(
    corpus: Corpus,
    numbers: Sequence[int] | None,
    variant: Variant | None,
    heads: HeadRules,
    show_heads: bool,
) -> list[tuple[str, Figure]]:
    """Each with its caption."""
    if variant:
        report_idle_settings([variant], heads, corpus.trees, show_heads)
    transform = variant and Transform.fit(variant, heads, corpus.trees)
    figures = []
    trees = _chosen_trees(corpus, numbers)
    for number, tree in zip(numbers or corpus.numbers[:1], trees, strict=True):
        caption = f"sentence {number}" if transform or len(numbers or ()) > 1 else ""
        if show_heads:
            report_uncovered([tree], heads)
        figure = (
            _with_heads(link(tree, heads))
            if show_heads
            else figure_of(tree, lambda n: n.label.text)
        )
        figures.append((caption, figure))
        for step, result in steps(transform, tree) if transform else ():
            figures.append((step, figure_of(result, lambda node: symbol_text(node.label))))
    return figures
