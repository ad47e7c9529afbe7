"""Holding many trees in little memory: as objects a tree takes 3 kB, and as numbers 200 bytes."""

from array import array
from collections.abc import Iterable, Iterator, Sequence
from typing import overload

from workbench.trees.tree import NO_TREE, Label, Tree, leaf_of

_NodeKind = tuple[Label, str, str, str, int]  # label, word, lemma, features and number of children


class CompactTrees(Sequence[Tree]):
    """Each tree is its nodes' numbers, parents first, and is built anew when asked for."""

    def __init__(self, trees: Iterable[Tree] = ()) -> None:
        self._encoded: list[bytes] = []
        self._numbers: dict[_NodeKind, int] = {}
        self._kinds: list[tuple[Tree, int]] = []  # a childless node, and the children it is to get
        for tree in trees:
            self.append(tree)

    def append(self, tree: Tree) -> None:
        numbers = array("I")
        for node in tree.nodes():
            kind = node.label, node.word, node.lemma, node.features, len(node.children)
            number = self._numbers.get(kind)
            if number is None:
                number = self._numbers[kind] = len(self._kinds)
                self._kinds.append((leaf_of(*kind[:-1]), len(node.children)))
            numbers.append(number)
        self._encoded.append(numbers.tobytes())

    def _decoded(self, encoded: bytes) -> Tree:
        built: list[Tree] = []  # the last is the leftmost
        for number in reversed(array("I", encoded)):
            node, child_count = self._kinds[number]
            if child_count:
                node = Tree(node.label, built[: -child_count - 1 : -1])
                del built[-child_count:]
            built.append(node)
        return built[0]

    def selected(self, indices: Iterable[int | None]) -> "CompactTrees":
        chosen = CompactTrees()
        chosen._numbers = self._numbers
        chosen._kinds = self._kinds
        for index in indices:
            if index is None:
                chosen.append(NO_TREE)
            else:
                chosen._encoded.append(self._encoded[index])
        return chosen

    def __len__(self) -> int:
        return len(self._encoded)

    def __iter__(self) -> Iterator[Tree]:
        return map(self._decoded, self._encoded)

    @overload
    def __getitem__(self, index: int) -> Tree: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Tree]: ...
    def __getitem__(self, index: int | slice) -> Tree | Sequence[Tree]:
        if isinstance(index, slice):
            return self.selected(range(len(self))[index])
        return self._decoded(self._encoded[index])


def selected(trees: Sequence[Tree], indices: Iterable[int | None]) -> Sequence[Tree]:
    """The trees at these places, held as compactly as they were. None gives a failed parse."""
    if isinstance(trees, CompactTrees):
        return trees.selected(indices)
    return [NO_TREE if index is None else trees[index] for index in indices]
