"""To and from nltk.Tree."""

from collections.abc import Iterable
from typing import Any

from workbench.formats.conll import conll_text
from workbench.formats.dialects import Dialect
from workbench.formats.labels import text_in
from workbench.formats.text import split_tokens
from workbench.formats.writing import NO_TREE_TEXT, LabelText, escape_brackets
from workbench.problems import WorkbenchError
from workbench.trees.dependencies import DependencyTree
from workbench.trees.tree import EMPTY_TAG, Label, Tree


class _LabelText(str):
    """A label that remembers where its function tags start, for when it is handed back."""

    label: Label


def _remembering(label: Label) -> str:
    if not label.suffix and "-" not in label.category:
        return label.category
    text = _LabelText(label.text)
    text.label = label
    return text


def to_nltk(tree: Tree, label_text: LabelText | None = None) -> Any:
    import nltk  # slow to import, and the commands rarely need it

    top: list[Any] = []
    pending = [(tree, top)]
    while pending:
        node, siblings = pending.pop()
        name = label_text(node.label) if label_text else _remembering(node.label)
        subtree = nltk.Tree(name, [node.word] if node.word else [])
        if node.word:
            subtree.lemma = node.lemma
            subtree.features = node.features
        siblings.append(subtree if name or not node.word else node.word)
        pending += [(child, siblings[-1]) for child in node.children[::-1]]
    return top[0]


def nltk_trees_as_text(trees: Iterable[Any], name: str, dialect: Dialect | None = None) -> str:
    """One to a line. They go through the reader, so that they mean what they would in a file."""
    return "\n".join(
        _bracketed(tree, f"{name}:{number}", dialect) for number, tree in enumerate(trees, 1)
    )


def _bracketed(tree: Any, place: str, dialect: Dialect | None) -> str:
    if tree is None:
        return NO_TREE_TEXT
    if not hasattr(tree, "label"):
        raise WorkbenchError(f"{place}: expected an nltk.Tree, found {type(tree).__name__}")
    if not len(tree):
        return NO_TREE_TEXT
    parts = []
    pending = [tree]
    end_of_phrase = object()
    while pending:
        node = pending.pop()
        if node is end_of_phrase:
            parts.append(")")
        elif hasattr(node, "label"):
            label = node.label()
            if isinstance(label, _LabelText):
                label = text_in(dialect, label.label, is_tag=all(map(_is_word, node)))
            label = str(label)
            parts.append("(" + (label and _token(label, place)))
            pending += [end_of_phrase, *reversed(node)]
        else:
            parts.append(_token(node, place))
    return " ".join(parts)


def _is_word(child: object) -> bool:
    return not hasattr(child, "label")


def _token(token: object, place: str) -> str:
    if not isinstance(token, str) or split_tokens(token) != [token]:
        raise WorkbenchError(f"{place}: {token!r} is not a string without spaces")
    return escape_brackets(token)


def to_dependency_graph(tree: DependencyTree) -> Any:
    from nltk import DependencyGraph

    lines = conll_text(DependencyTree(tree.tokens)).split("\n")
    root = next((token.relation for token in tree.tokens if token.head == 0), None)
    if root is None:
        return DependencyGraph()
    graph = DependencyGraph(lines, cell_separator="\t", top_relation_label=root)
    graph._whole = tree  # NLTK has no place for multiword tokens, comments, DEPS or MISC
    return graph


def morphology_of(tree: Any) -> list[tuple[str, str]]:
    """The lemma and features that `to_nltk` gave each word of a tree."""
    tags = tree.subtrees(lambda node: all(map(_is_word, node)) and node.label() != EMPTY_TAG)
    return [(getattr(tag, "lemma", ""), getattr(tag, "features", "")) for tag in tags]


def is_dependency_graph(tree: object) -> bool:
    return hasattr(tree, "to_conll")


def graphs_as_text(graphs: Iterable[Any], name: str) -> str:
    """They go through the reader, as trees do. None is left out."""
    texts = []
    for number, graph in enumerate(graphs, 1):
        if graph is None:
            continue
        if not is_dependency_graph(graph):
            found = type(graph).__name__
            raise WorkbenchError(f"{name}:{number}: expected a DependencyGraph, found {found}")
        texts.append(_graph_text(graph))
    return "\n".join(texts)


def _graph_text(graph: Any) -> str:
    """What the graph could not hold is put back, unless its words have been changed."""
    text: str = graph.to_conll(10)
    whole = getattr(graph, "_whole", None)
    rows = [line.split("\t") for line in text.removesuffix("\n").split("\n")]
    if whole is None or [row[1] for row in rows] != [token.word for token in whole.tokens]:
        return text
    pairs = zip(rows, whole.tokens, strict=True)
    lines = ["\t".join([*row[:8], token.enhanced, token.misc]) for row, token in pairs]
    for line in reversed(whole.other_lines):
        lines.insert(line.words_before, line.text)
    return "\n".join(lines) + "\n"
