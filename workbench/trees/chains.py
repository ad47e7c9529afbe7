"""A tree as its spans. Phrases over the same words are one chain of categories, the top first."""

from collections.abc import Mapping, Sequence

from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Tree, plain_label

Span = tuple[int, int]
Chain = tuple[str, ...]


def chains_of(root: Tree) -> dict[Span, Chain]:
    """Of a cleaned tree. Its root and its tags are in no chain."""
    chains: dict[Span, Chain] = {}

    def visit(node: Tree, start: int) -> int:
        if node.word:
            return start + 1
        end = start
        for child in node.children:
            end = visit(child, end)
        if node is not root:
            chains[start, end] = (node.label.category, *chains.get((start, end), ()))
        return end

    visit(root, 0)
    return chains


def tree_of(chains: Mapping[Span, Sequence[str]], sentence: Sentence) -> Tree:
    """No two spans cross, and the sentence has tags."""
    pairs = zip(sentence.tags or (), sentence.words, strict=True)
    # The largest tree so far that starts at each word, and where it ends.
    built = [Tree(plain_label(tag), (), word) for tag, word in pairs]
    ends = list(range(1, len(built) + 1))

    def trees_in(start: int, end: int) -> list[Tree]:
        trees = []
        while start < end:
            trees.append(built[start])
            start = ends[start]
        return trees

    for start, end in sorted(chains, key=lambda span: span[1] - span[0]):
        for category in reversed(chains[start, end]):
            built[start] = Tree(plain_label(category), trees_in(start, end))
            ends[start] = end
    return Tree(ROOT, trees_in(0, len(built)))
