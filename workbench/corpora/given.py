"""A sentence with what its input already says of it, which the parse is to keep."""

from workbench.formats.dialects import UNKNOWN_TAG
from workbench.problems import WorkbenchError
from workbench.trees.dependencies import (
    BLANK,
    DependencyTree,
    Token,
    as_dependencies,
    has_sound_heads,
    structure_faults,
)
from workbench.trees.sentence import (
    ANY_HEAD,
    ANY_LABEL,
    GivenArc,
    GivenBracket,
    Sentence,
    given_category,
)
from workbench.trees.structures import DEPENDENCIES, PHRASES, Structure
from workbench.trees.traces import placed_nodes
from workbench.trees.tree import NO_PARSE, Tree


def as_constrained(tree: Tree, structure: Structure = PHRASES) -> Sentence:
    return {PHRASES: _with_brackets, DEPENDENCIES: _with_arcs}[structure](tree)


def _with_arcs(tree: Tree) -> Sentence:
    sentence = Sentence.of_tree(tree, with_tags=True)
    return sentence if tree.is_fallback else sentence._replace(arcs=_arcs(as_dependencies(tree)))


def _with_brackets(tree: Tree) -> Sentence:
    sentence = Sentence.of_tree(tree, with_tags=True)
    tags = ["" if tag in (ANY_LABEL, UNKNOWN_TAG) else tag for tag in sentence.tags or ()]
    brackets = [
        GivenBracket(given_category(node.label.category), start, end)
        for node, start, end, *_ in placed_nodes(tree)[1:]
        if node.children and start < end and node.label.category != NO_PARSE.category
    ]
    return Sentence(sentence.words, tags if any(tags) else None, brackets=brackets)


def _arcs(tree: DependencyTree) -> list[GivenArc]:
    roots = [number for number, token in enumerate(tree.tokens, 1) if token.head == 0]
    if len(roots) > 1:
        raise WorkbenchError(f"words {roots[0]} and {roots[1]} both have the head 0")
    closed: list[Token] = [token._replace(head=max(token.head, 0)) for token in tree.tokens]
    if not has_sound_heads(closed):
        raise WorkbenchError(structure_faults(closed)[-1])
    return [
        GivenArc(number, token.head, "" if token.relation == BLANK else token.relation)
        for number, token in enumerate(tree.tokens, 1)
        if token.head != ANY_HEAD or token.relation != BLANK
    ]
