"""Tsurgeon's operations on the structure of a bracketed tree."""

import re
from collections.abc import Callable

from workbench.corpora.rewriting.script import FOOT, Operation, new_name
from workbench.corpora.rewriting.sentences import BadEdit
from workbench.formats.brackets import UNTAGGED
from workbench.formats.spaced_brackets import Bracket, read_brackets
from workbench.trees.tree import EMPTY_TAG

_INDEX = re.compile(r"[-=](\d+)(?![^-=])")


class Surgeon:
    """It does the operations of one match. `top` is above the whole tree."""

    def __init__(self, top: Bracket, matched: Callable[[str], Bracket]) -> None:
        self._top = top
        self._matched = matched
        self.new_names: dict[str, Bracket] = {}  # of the nodes that operations have made

    def node(self, name: str) -> Bracket:
        return self.new_names.get(name) or self._matched(name)

    def _in_tree(self, name: str) -> Bracket:
        node = self.node(name)
        if node is self._top or self._top not in node.with_ancestors():
            raise BadEdit(f"needs ={name}, which is not in the tree any more")
        return node

    def do(self, operation: Operation) -> None:
        _OPERATIONS[operation.verb](self, operation)

    def delete(self, operation: Operation) -> None:
        for node in map(self.node, operation.names):
            if node.parent:
                node.detach()

    def prune(self, operation: Operation) -> None:
        for node in map(self.node, operation.names):
            if parent := node.parent:
                node.detach()
                self._prune_empty(parent)

    def _prune_empty(self, node: Bracket) -> None:
        while not node.children and (parent := node.parent):
            node.detach()
            node = parent

    def excise(self, operation: Operation) -> None:
        top, bottom = map(self._in_tree, operation.names)
        if top not in bottom.with_ancestors():
            raise BadEdit("excises from a node that is not above the other")
        if bottom.word:
            raise BadEdit(f"would leave the word '{bottom.word}' without a tag")
        top.replace_by(bottom.children)

    def insert(self, operation: Operation) -> None:
        (node,) = self._new_nodes(operation)
        parent, index = self._position(operation)
        neighbours = parent.children[index : index + 1] or parent.children[-1:]
        node.before = neighbours[0].before if neighbours else " "
        parent.adopt([node], index)

    def move(self, operation: Operation) -> None:
        node = self._in_tree(operation.names[0])
        if node in self._in_tree(operation.anchor).with_ancestors():
            raise BadEdit("moves a node into itself")
        old_parent = node.parent
        node.detach()
        parent, index = self._position(operation)
        parent.adopt([node], index)
        if operation.verb == "moveprune" and old_parent:
            self._prune_empty(old_parent)

    def replace(self, operation: Operation) -> None:
        old = self._in_tree(operation.anchor)
        nodes = self._new_nodes(operation)
        old.replace_by(nodes)
        self.new_names[operation.anchor] = nodes[0]

    def create_subtree(self, operation: Operation) -> None:
        ends = list(map(self._in_tree, operation.names))
        parent = ends[0].parent
        if parent is None or ends[-1].parent is not parent:
            raise BadEdit("makes a subtree from nodes that are not siblings")
        places = sorted(map(parent.children.index, ends))
        first, *others = parent.children[places[0] : places[-1] + 1]
        tree, foot = self._with_foot(operation.tree or f"({operation.text}@)")
        for node in others:
            node.detach()
        first.replace_by([tree])
        first.before = " "
        foot.adopt([first, *others], 0)

    def adjoin(self, operation: Operation) -> None:
        """With adjoinH the node stays as the top, and with adjoinF it becomes the foot."""
        node = self._in_tree(operation.names[0])
        tree, foot = self._with_foot(operation.tree)
        if operation.verb == "adjoinF":
            node.replace_by([tree])
            foot.replace_by([node])
            return
        foot.word = node.word
        foot.relabel(foot.label.text)
        foot.adopt(node.children, 0)
        if operation.verb == "adjoinH" and foot is not tree:
            node.word = ""
            node.relabel(node.label.text)
            node.children = []
            node.adopt(tree.children, 0)
        else:
            node.replace_by([tree])

    def new_index(self) -> int:
        texts = (node.label.text + node.word * _is_empty(node) for node in self._top.every())
        used = {int(index) for text in texts for index in _INDEX.findall(text)}
        return max(used, default=0) + 1

    def _position(self, operation: Operation) -> tuple[Bracket, int]:
        anchor = self._in_tree(operation.anchor)
        if operation.position[0] == "$":
            assert anchor.parent
            is_after = operation.position == "$-"
            return anchor.parent, anchor.parent.children.index(anchor) + is_after
        number = int(operation.position[1:])
        index = max(number - 1, 0) if number >= 0 else len(anchor.children) + number + 1
        if anchor.word or not 0 <= index <= len(anchor.children):
            raise BadEdit(f"has no place {operation.position} in {anchor.label.text}")
        return anchor, index

    def _new_nodes(self, operation: Operation) -> list[Bracket]:
        if not operation.tree:
            return [self.node(operation.names[0]).copy()]
        trees = read_brackets(operation.tree).children
        for node in (node for tree in trees for node in tree.every()):
            self._name(node)
        return trees

    def _name(self, node: Bracket) -> None:
        label, name = new_name(node.label.text)
        node.word, of_word = new_name(node.word)
        if node.label is not UNTAGGED:
            node.relabel(label)
        self.new_names |= {each: node for each in (name, of_word) if each}

    def _with_foot(self, text: str) -> tuple[Bracket, Bracket]:
        """The foot is written NX@, with or without brackets around it."""
        text = re.sub(r"(?<=\s)([^\s()]*(?<!\\)@(?:=\w+)?)(?=[\s)])", r"(\1)", text)
        (tree,) = read_brackets(text).children
        foot = next(node for node in tree.every() if FOOT.search(node.label.text))
        foot.relabel(FOOT.sub("", foot.label.text))
        for node in tree.every():
            self._name(node)
        return tree, foot


def _is_empty(node: Bracket) -> bool:
    return node.label.text == EMPTY_TAG or node.word.startswith("*")


_OPERATIONS: dict[str, Callable[[Surgeon, Operation], None]] = {
    "delete": Surgeon.delete,
    "prune": Surgeon.prune,
    "excise": Surgeon.excise,
    "insert": Surgeon.insert,
    **dict.fromkeys(("move", "moveprune"), Surgeon.move),
    "replace": Surgeon.replace,
    "createSubtree": Surgeon.create_subtree,
    **dict.fromkeys(("adjoin", "adjoinH", "adjoinF"), Surgeon.adjoin),
}
