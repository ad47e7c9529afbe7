"""Trees as flat JSON lists, for results on disk and on the wire. Nothing is re-interpreted."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import starmap
from typing import Any

from workbench.trees.dependencies import DependencyTree, OtherLine, Token
from workbench.trees.graphs import GraphTree
from workbench.trees.tree import Label, Tree, leaf_of

_label = lru_cache(maxsize=1 << 16)(Label)


def pack_trees(trees: Iterable[Tree]) -> list[Any]:
    return list(map(_packed, trees))


def _packed(tree: Tree) -> Any:
    """Parents first: each node's category, suffix, and word or number of children."""
    if record := tree.own_record():
        return record
    return [field for node in tree.nodes() for field in (*node.label[:2], _content(node))]


def _content(node: Tree) -> Any:
    if node.lemma or node.features:
        return [node.word, node.lemma, node.features]
    return node.word or len(node.children)


def unpack_trees(packed: Iterable[Any]) -> list[Tree]:
    def node(fields: Iterator[Any]) -> Tree:
        label = _label(next(fields), next(fields))
        content = next(fields)
        if isinstance(content, str):
            return Tree(label, (), content)
        if isinstance(content, list):
            return leaf_of(label, *content)
        return Tree(label, [node(fields) for _ in range(content)])

    return [_of_record(each) if isinstance(each, dict) else node(iter(each)) for each in packed]


def _of_record(record: dict[str, Any]) -> Tree:
    return _with_arcs(**record) if "tokens" in record else GraphTree.from_record(**record)


def _with_arcs(tokens: Sequence[Any], other_lines: Sequence[Any]) -> DependencyTree:
    return DependencyTree(list(starmap(Token, tokens)), list(starmap(OtherLine, other_lines)))
