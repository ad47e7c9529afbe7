"""The job of `combine`."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.api.sources import Trees, corpus_of
from workbench.corpora.read_options import ReadOptions
from workbench.formats.dialects import Dialect
from workbench.formats.text import Place
from workbench.models.batching import MAX_TOKENS
from workbench.models.interface import Prediction
from workbench.models.wrappers.combination.full_trees import with_agreed_annotation
from workbench.models.wrappers.combination.voting import voted
from workbench.problems import UsageError, counted, notice
from workbench.scoring.pairing import side_by_side
from workbench.trees.clean import clean
from workbench.trees.traces import is_empty_element
from workbench.trees.tree import NO_TREE, Tree, is_failed_parse

_LONGEST = 4 * MAX_TOKENS  # the search is cubic


class Combined(NamedTuple):
    trees: list[Tree]
    dialect: Dialect | None  # in which to write them


def combined_trees(outputs: Sequence[Trees], options: ReadOptions) -> Combined:
    if len(outputs) < 2:
        raise UsageError("give the outputs of two parsers or more")
    corpora = side_by_side(
        [
            corpus_of(trees, f"parser {number}", options, allow_empty=True)
            for number, trees in enumerate(outputs, 1)
        ]
    )
    for corpus in corpora:
        pairs = zip(corpus.trees, corpus.places, strict=True)
        if places := [place for tree, place in pairs if is_failed_parse(clean(tree))]:
            failures = counted(len(places), "failed parse")
            notice(f"{corpus.name} has no vote in {failures}; the first is at {places[0]}")
    combined = []
    with_losses = []
    by_sentence = zip(*(corpus.trees for corpus in corpora), strict=True)
    for place, trees in zip(corpora[0].places, by_sentence, strict=True):
        combined.append(_combined(trees, place))
        if _annotation_count(combined[-1]) < max(map(_annotation_count, trees)):
            with_losses.append(place)
    if with_losses:
        notice(
            f"in {counted(len(with_losses), 'sentence')}, function tags or empty elements are left "
            f"out, since most of the inputs lack them; the first is at {with_losses[0]}"
        )
    return Combined(combined, corpora[0].dialect)


def _combined(trees: Sequence[Tree], place: Place) -> Tree:
    parses = [tree for tree in trees if not is_failed_parse(clean(tree))]
    if not parses:
        return next((tree for tree in map(clean, trees) if tree.children), NO_TREE)
    if len(parses[0].leaves()) > _LONGEST:
        notice(
            f"{place}: the sentence has over {_LONGEST:,} tokens, so there is no vote, and the "
            "tree of the first parser that has one is kept"
        )
        return parses[0]
    brackets = voted([Prediction(clean(tree)) for tree in parses]).tree
    return with_agreed_annotation(brackets, parses)


def _annotation_count(tree: Tree) -> int:
    return sum(
        len(node.label.functions) if node.label.suffix else is_empty_element(node)
        for node in tree.nodes()
    )
