"""The rows of `Nodes`, each with its twin in a tree that patterns can search."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from workbench.transforms.nodes import Nodes
from workbench.trees.collector import collector_paused
from workbench.trees.tgrep.nodes import TgrepNode, TgrepTree

_MOST_KEPT = 50_000  # trees, which take 10 kB each


class PatternTree(NamedTuple):
    tree: TgrepTree
    rows: list[int]
    twins: list[TgrepNode]


def pattern_trees(nodes: Nodes, raw: bool = False) -> Iterable[PatternTree]:
    """Building them takes longer than most searches, so all splits share them."""

    def built() -> Iterator[PatternTree]:
        for tree, rows in nodes.by_tree(nodes.is_tag):
            searched = TgrepTree(tree, nodes.heads, not raw, nodes.merges)
            twins = searched.nodes
            if len(twins) > len(rows):
                twins = [twin for twin in twins if twin.tree.has_words()]
            yield PatternTree(searched, rows, twins)

    def all_built() -> list[PatternTree]:
        with collector_paused():
            return list(built())

    return nodes.shared(("patterns", raw), all_built) if len(nodes.trees) < _MOST_KEPT else built()
