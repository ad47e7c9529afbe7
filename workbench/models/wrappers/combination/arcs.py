"""One dependency tree from several parses: the spanning tree with most votes for its arcs.

The method is Sagae and Lavie's (2006). The earlier parser wins a tie.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from workbench.formats.conll import without_old_graph
from workbench.models.arc_factored.mst import best_heads
from workbench.models.interface import Prediction
from workbench.trees.dependencies import (
    ANY_RELATION,
    BLANK,
    ROOT_RELATION,
    DependencyTree,
    Token,
    as_dependencies,
)

_TIE_BREAK = 1e-4  # so small that all the words of a sentence cannot add up to a vote
_VOTED_COLUMNS = ("tag", "universal_tag", "lemma", "features")


def _commonest(values: Iterable[str]) -> str:
    """A parser that leaves a column blank has no vote in it."""
    counts = Counter(value for value in values if value != BLANK)
    return counts.most_common(1)[0][0] if counts else BLANK


def _heads(tokens: Sequence[Token]) -> list[int]:
    """The decoder allows one root, so further ones vote for the first as their head."""
    roots = [number for number, token in enumerate(tokens, 1) if token.head == 0]
    return [
        roots[0] if number in roots[1:] else token.head for number, token in enumerate(tokens, 1)
    ]


def _agreed(opinions: Sequence[Token], proposed: Sequence[int], head: int) -> Token:
    """Only the parsers that chose the winning head vote on the relation."""
    columns = {
        name: _commonest(getattr(each, name) for each in opinions) for name in _VOTED_COLUMNS
    }
    backers = [token for token, own in zip(opinions, proposed, strict=True) if own == head]
    arcs = Counter((token.head, token.relation) for token in backers)
    unbacked = head, ANY_RELATION if head else ROOT_RELATION
    head, relation = arcs.most_common(1)[0][0] if arcs else unbacked
    return opinions[0]._replace(head=head, relation=relation, **columns)


def voted_arcs(parses: Sequence[Prediction]) -> Prediction:
    """The parses have the same words. Comments and multiword tokens are the first one's."""
    trees = [as_dependencies(parse.tree) for parse in parses]
    first = trees[0]
    size = len(first.tokens) + 1
    heads = [_heads(tree.tokens) for tree in trees]
    votes = np.zeros((size, size))
    for rank, own in enumerate(heads):
        for dependent, head in enumerate(own, 1):
            if 0 <= head < size:
                votes[dependent, head] += 1 + _TIE_BREAK / 2**rank
    opinions = zip(*(tree.tokens for tree in trees), strict=True)
    tokens = list(map(_agreed, opinions, zip(*heads, strict=True), best_heads(votes).tolist()))
    voted = DependencyTree(tokens, first.other_lines)
    has_new_arcs = any(
        (new.head, new.relation) != (old.head, old.relation)
        for new, old in zip(tokens, first.tokens, strict=True)
    )
    return Prediction(without_old_graph(voted) if has_new_arcs else voted)
