"""Trees as flat JSON lists, for results on disk and on the wire. Nothing is re-interpreted."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any

from workbench.trees.tree import Label, Tree

_label = lru_cache(maxsize=1 << 16)(Label)


def pack_trees(trees: Iterable[Tree]) -> list[list[Any]]:
    """Parents first: each node's category, suffix, and word or number of children."""
    return [
        [
            field
            for node in tree.nodes()
            for field in (*node.label[:2], node.word or len(node.children))
        ]
        for tree in trees
    ]


def unpack_trees(packed: Iterable[Sequence[Any]]) -> list[Tree]:
    def node(fields: Iterator[Any]) -> Tree:
        label = _label(next(fields), next(fields))
        content = next(fields)
        if isinstance(content, str):
            return Tree(label, (), content)
        return Tree(label, [node(fields) for _ in range(content)])

    return [node(iter(fields)) for fields in packed]
