"""The job of `combine`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from workbench.api.sources import Trees, corpus_of
from workbench.corpora.corpus import Corpus, common_structure
from workbench.corpora.read_options import ReadOptions
from workbench.formats.labels import spelled_in
from workbench.formats.text import Place
from workbench.models.interface import MAX_TOKENS, Prediction
from workbench.models.wrappers.combination.arcs import voted_arcs
from workbench.models.wrappers.combination.full_trees import with_agreed_annotation
from workbench.models.wrappers.combination.voting import voted
from workbench.problems import UsageError, counted, notice
from workbench.scoring.pairing import side_by_side
from workbench.tasks.registry import task_of
from workbench.trees.clean import clean
from workbench.trees.gaps import numbered
from workbench.trees.structures import DEPENDENCIES, PHRASES, Structure
from workbench.trees.traces import is_empty_element
from workbench.trees.tree import NO_TREE, Tree

_LONGEST = 4 * MAX_TOKENS  # the search is cubic


class Combined(NamedTuple):
    trees: list[Tree]
    first: Corpus  # of the inputs, in whose format and dialect they are written

    def text(self) -> Iterator[str]:
        task = task_of(self.first.structure)
        spelled = partial(spelled_in, self.first.dialect)
        trees = map(numbered, self.trees) if self.first.is_discontinuous else self.trees
        return (task.text(tree, spelled) for tree in trees)


def combined_trees(outputs: Sequence[Trees], options: ReadOptions) -> Combined:
    if len(outputs) < 2:
        raise UsageError("give the outputs of two parsers or more")
    corpora = side_by_side(
        [
            corpus_of(trees, f"parser {number}", options, allow_empty=True)
            for number, trees in enumerate(outputs, 1)
        ]
    )
    structure = common_structure(corpora)
    corpora[0].require_trees("`combine`")
    for corpus in corpora:
        pairs = zip(corpus.trees, corpus.places, strict=True)
        if places := [place for tree, place in pairs if structure.clean(tree).is_fallback]:
            failures = counted(len(places), "failed parse")
            notice(f"{corpus.name} has no vote in {failures}; the first is at {places[0]}")
    combined = []
    with_losses = []
    by_sentence = zip(*(corpus.trees for corpus in corpora), strict=True)
    for place, trees in zip(corpora[0].places, by_sentence, strict=True):
        combined.append(_combined(trees, place, structure))
        if _annotation_count(combined[-1]) < max(map(_annotation_count, trees)):
            with_losses.append(place)
    if with_losses:
        notice(
            f"in {counted(len(with_losses), 'sentence')}, function tags or empty elements are left "
            f"out, since most of the inputs lack them; the first is at {with_losses[0]}"
        )
    return Combined(combined, replace(corpora[0], structure=structure))


def _combined(trees: Sequence[Tree], place: Place, structure: Structure) -> Tree:
    parses = [tree for tree in trees if not structure.clean(tree).is_fallback]
    if not parses:
        return next((tree for tree in map(structure.clean, trees) if tree.children), NO_TREE)
    if len(parses[0].leaves()) > _LONGEST:
        notice(
            f"{place}: the sentence has over {_LONGEST:,} tokens, so there is no vote, and the "
            "tree of the first parser that has one is kept"
        )
        return parses[0]
    return _VOTES[structure](parses)


def majority_tree(trees: Sequence[Tree], structure: Structure) -> Tree:
    """Lemmas and features are voted on too."""
    voted = _VOTES[structure](trees)
    by_word = zip(*(tree.analyses() for tree in trees), strict=True)
    columns = (
        [Counter(own).most_common(1)[0][0] for own in zip(*each, strict=True)] for each in by_word
    )
    return voted.with_morphology(morphology for _, *morphology in columns)


def _of_brackets(parses: Sequence[Tree]) -> Tree:
    brackets = voted([Prediction(clean(tree)) for tree in parses]).tree
    return with_agreed_annotation(brackets, parses)


def _of_arcs(parses: Sequence[Tree]) -> Tree:
    return voted_arcs(list(map(Prediction, parses))).tree


_VOTES = {PHRASES: _of_brackets, DEPENDENCIES: _of_arcs}


def _annotation_count(tree: Tree) -> int:
    return sum(
        len(node.label.functions) if node.label.suffix else is_empty_element(node)
        for node in tree.nodes()
    )
