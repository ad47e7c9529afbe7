"""What a sentence's analysis is made of. This is a task as the lowest layers know it."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

from workbench.trees.chains import chains_of
from workbench.trees.clean import clean
from workbench.trees.dependencies import fallback_tree, tokens_of
from workbench.trees.graphs import GraphTree
from workbench.trees.sentence import Sentence
from workbench.trees.tree import NO_PARSE, NO_TREE, ROOT, Tree, plain_label

Part = tuple[str, int, int]  # a category, a start and an end; or a relation, a word and its head


class Structure(NamedTuple):
    name: str
    noun: str  # for a treebank of these
    unit: str  # for one member of that
    parts: str  # of an analysis, which are right or wrong
    label: str  # what those have
    ending: str  # of files
    form: str  # as a value of --input and --to
    has_lists: bool  # whether its files can hold several parses of a sentence
    uses_head_rules: bool  # or else its words have heads of their own
    clean: Callable[..., Tree]  # as `clean` does for brackets
    fallback: Callable[[Sentence, Sequence[str], str], Tree]  # from the tags and the reason
    fallback_text: str
    on_unknown_tags: str
    parts_of: Callable[[Tree], set[Part]]  # a parse's, as `Prediction.confidences` names them
    is_tree: bool = True  # only then can it be searched, voted on, or learned from brackets


def _brackets(tree: Tree) -> set[Part]:
    return {(category, *span) for span, chain in chains_of(tree).items() for category in chain}


def _arcs(tree: Tree) -> set[Part]:
    return {(token.relation, word, token.head) for word, token in enumerate(tokens_of(tree), 1)}


def _flat_tree(sentence: Sentence, tags: Sequence[str], reason: str) -> Tree:
    leaf = cache(lambda tag, word: Tree(plain_label(tag), (), word))
    leaves = list(map(leaf, tags, sentence.words))
    return Tree(ROOT, [Tree(NO_PARSE, leaves)]) if leaves else NO_TREE


def _under_first_word(sentence: Sentence, tags: Sequence[str], reason: str) -> Tree:
    universal_tags = sentence.universal_tags or ["X"] * len(tags)
    return fallback_tree(sentence.words, tags, universal_tags, reason)


PHRASES = Structure(
    name="phrases",
    noun="bracketed trees",
    unit="tree",
    parts="brackets",
    label="label",
    ending="mrg",
    form="trees",
    has_lists=True,
    uses_head_rules=True,
    clean=clean,
    fallback=_flat_tree,
    fallback_text="a flat NOPARSE tree",
    on_unknown_tags="such words are parsed as if untagged",
    parts_of=_brackets,
)
TAGS = PHRASES._replace(name="tags")
DEPENDENCIES = Structure(
    name="dependencies",
    noun="dependencies",
    unit="sentence",
    parts="arcs",
    label="relation",
    ending="conllu",
    form="conllu",
    has_lists=False,
    uses_head_rules=False,
    clean=lambda tree, *_: tree,
    fallback=_under_first_word,
    fallback_text="all words depend on the first",
    on_unknown_tags="the parse keeps it, but it is no help",
    parts_of=_arcs,
)
GRAPHS = Structure(
    name="graphs",
    noun="graphs",
    unit="graph",
    parts="triples",
    label="role",
    ending="amr",
    form="trees",
    has_lists=False,
    uses_head_rules=False,
    clean=lambda tree, *_: tree,
    fallback=lambda sentence, _, reason: GraphTree.of_words(None, sentence.words, reason),
    fallback_text="an empty graph",
    on_unknown_tags="it has no use for tags",
    parts_of=lambda _: set(),
    is_tree=False,
)
