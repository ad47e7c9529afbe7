"""A sentence's meaning as a graph of concepts, as in Abstract Meaning Representation (AMR)."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from workbench.trees.dependencies import leaf_spelling
from workbench.trees.tree import ROOT, Tree, plain_label

FAILURE = "# ::failure "

_WORD = plain_label("XX")
_SENTENCE = re.compile(r"#\s*::snt(?:\s+|$)(.*)|#.*?\s::snt\s+(.*?)(?:\s+::\w.*)?$")
_IDENTIFIER = re.compile(r"#.*?::id\s+(\S+)")
_ALIGNMENT = re.compile(r"~(?:[a-z]\.?)?\d+(?:,\d+)*$")  # as in want-01~e.2
_SENSE = re.compile(r"(?<=.)-\d\d$")
_VARIABLE = re.compile(r"[a-z]\d*")
_NOT_INVERSES = ("consist-of", "prep-on-behalf-of", "prep-out-of")


class Node(NamedTuple):
    """It is as PENMAN notation nests it. A branch may end in a constant, or in a variable."""

    variable: str
    concept: str
    branches: Sequence[tuple[str, "Node | str"]] = ()  # each with its role, such as ARG0

    def every(self) -> Iterator["Node"]:
        """Parents come first."""
        pending = [self]
        while pending:
            yield (node := pending.pop())
            pending += [target for _, target in node.branches[::-1] if isinstance(target, Node)]


class Triple(NamedTuple):
    source: str  # a variable
    role: str
    target: str  # a variable, or a constant


class Triples(NamedTuple):
    """A graph apart from how it is written: X :ARG0-of Y is Y :ARG0 X."""

    top: str
    concepts: dict[str, str]  # by variable
    edges: list[Triple]
    attributes: list[Triple]  # whose targets are constants

    @property
    def size(self) -> int:
        return bool(self.top) + len(self.concepts) + len(self.edges) + len(self.attributes)


def plain(text: str) -> str:
    """A concept, role or constant loses the mark that aligns it to a word."""
    return _ALIGNMENT.sub("", text) if "~" in text else text


def without_sense(concept: str) -> str:
    return _SENSE.sub("", concept)


def is_core(role: str) -> bool:
    return role.upper().startswith("ARG")


def triples_of(root: Node | None) -> Triples:
    nodes = list(root.every()) if root else []
    concepts = {node.variable: plain(node.concept) for node in nodes}
    edges = []
    attributes = []
    for node in nodes:
        for role, branch in node.branches:
            target = branch.variable if isinstance(branch, Node) else plain(branch)
            role = plain(role)
            if target not in concepts:
                attributes.append(Triple(node.variable, role, target))
            elif role.endswith("-of") and role not in _NOT_INVERSES:
                edges.append(Triple(target, role.removesuffix("-of"), node.variable))
            else:
                edges.append(Triple(node.variable, role, target))
    top = root.variable if root else ""
    return Triples(top, concepts, list(dict.fromkeys(edges)), list(dict.fromkeys(attributes)))


class GraphTree(Tree):
    """A graph with its comments. To whatever wants only its sentence, it is a flat tree."""

    __slots__ = ("comments", "root")

    def __init__(self, root: Node | None, comments: Sequence[str] = ()) -> None:
        self.root = root
        self.comments = comments
        words = map(leaf_spelling, self.sentence.split())
        super().__init__(ROOT, [Tree(_WORD, (), word) for word in words])

    @classmethod
    def of_words(cls, root: Node | None, words: Sequence[str], failure: str = "") -> "GraphTree":
        sentence = " ".join(words).replace("-LRB-", "(").replace("-RRB-", ")")
        return cls(root, [f"# ::snt {sentence}", *([FAILURE + failure] if failure else [])])

    @property
    def sentence(self) -> str:
        found = next(filter(None, map(_SENTENCE.match, self.comments)), None)
        return (found[1] or found[2] or "").strip() if found else ""

    @property
    def identifier(self) -> str:
        found = next(filter(None, map(_IDENTIFIER.match, self.comments)), None)
        return found[1] if found else ""

    @property
    def is_fallback(self) -> bool:
        return self.root is None or any(line.startswith(FAILURE) for line in self.comments)

    def triples(self) -> Triples:
        """A failed parse has none, whatever stands in its place."""
        return triples_of(None if self.is_fallback else self.root)

    def loose_variables(self) -> list[str]:
        """They are constants that look like variables, and stand where a node is usual."""
        attributes = triples_of(self.root).attributes
        arguments = (value for _, role, value in attributes if is_core(role))
        return list(filter(_VARIABLE.fullmatch, arguments))

    def own_annotation(self) -> str:
        return repr((self.sentence, self.triples()))

    def own_record(self) -> dict[str, Any]:
        return {"root": self.root, "comments": self.comments}

    @classmethod
    def from_record(cls, root: Any, comments: Sequence[str]) -> "GraphTree":
        return cls(root and _node_of(*root), comments)


def _node_of(variable: str, concept: str, branches: Any) -> Node:
    inner = [(role, end if isinstance(end, str) else _node_of(*end)) for role, end in branches]
    return Node(variable, concept, inner)


def as_graph(tree: Tree) -> GraphTree:
    """Any other tree stands for a failed parse."""
    return tree if isinstance(tree, GraphTree) else GraphTree(None)
