"""A tree that remembers how its file had it."""

from workbench.trees.tree import Tree

Interlude = str | Tree  # a comment or other text between trees, or a tree that is no sentence
Origins = dict[Tree, Tree]  # for each node that is read, the one that is written


class SourcedTree(Tree):
    __slots__ = ("after", "as_written", "before", "origins")

    def __init__(
        self, tree: Tree, as_written: Tree, before: list[Interlude], origins: Origins
    ) -> None:
        super().__init__(tree.label, tree.children)
        self.as_written = as_written
        self.origins = origins  # none, if it was read just as it is written
        self.before = before
        self.after: list[Interlude] = []  # only the last tree of a corpus has any
