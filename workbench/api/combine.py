"""The job of `combine`."""

from collections.abc import Sequence

from workbench.api.sources import Trees, corpus_of
from workbench.corpora.read_options import ReadOptions
from workbench.models.batching import MAX_TOKENS
from workbench.models.combination.voting import voted
from workbench.models.interface import Prediction
from workbench.problems import UsageError, counted, notice
from workbench.scoring.pairing import side_by_side
from workbench.trees.clean import clean
from workbench.trees.tree import NO_TREE, Tree, is_failed_parse

_LONGEST = 4 * MAX_TOKENS  # the search is cubic


def combined_trees(outputs: Sequence[Trees], options: ReadOptions) -> list[Tree]:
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
    for index, trees in enumerate(zip(*(corpus.trees for corpus in corpora), strict=True)):
        cleaned = [clean(tree) for tree in trees]
        parses = [Prediction(tree) for tree in cleaned if not is_failed_parse(tree)]
        if not parses:
            combined.append(next((tree for tree in cleaned if tree.children), NO_TREE))
        elif len(parses[0].tree.leaves()) > _LONGEST:
            place = corpora[0].places[index]
            notice(
                f"{place}: the sentence has over {_LONGEST:,} tokens, so there is no vote, and the "
                "tree of the first parser that has one is kept"
            )
            combined.append(parses[0].tree)
        else:
            combined.append(voted(parses).tree)
    return combined
