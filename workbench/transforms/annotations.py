"""Annotations that need no knowledge of the language: ancestors and heads."""

from workbench.transforms.columns import Column, cases
from workbench.transforms.mark_values import joined_values
from workbench.transforms.nodes import Nodes, along
from workbench.transforms.options import Values, Verdict, annotation
from workbench.trees.tree import feature_values

HEAD_WORD = "head-word"
TAG_WORD = "tag-word"
MORPH = "morph"
WORD_BOUND = (HEAD_WORD, TAG_WORD)  # a tag with such a mark belongs to one word


@annotation("v", "phrases", Values(least=1), default=1, written="^{}")
def ancestors(nodes: Nodes, order: int) -> Column[Verdict]:
    """Vertical order: 1 is none, 2 marks a phrase with its parent, 3 with its grandparent too."""
    return along(nodes.category, nodes.parent, nodes.parent, most=order - 1)


@annotation("tag-parent", "tags", written="^{}")
def tag_parent(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a part-of-speech tag with its parent."""
    return nodes.category[nodes.parent]


@annotation("head-tag", "phrases", written="[{}]", uses_heads=True)
def head_tag(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a phrase with the tag of its head word."""
    return nodes.category[nodes.head_leaf]


@annotation("functions", "all", Values(text="SBJ+TMP"), written="~{}")
def function_tags(nodes: Nodes, chosen: str) -> Column[Verdict]:
    """Keep these function tags, with + between them; all keeps every one."""

    def kept(tags: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(sorted(tag for tag in tags if chosen == "all" or tag in chosen.split("+")))

    return nodes.functions.map(kept)


def _commonest(words: Column[str]) -> list[str]:
    counts = words.counts()
    return sorted(counts, key=lambda word: (-counts[word], word))


def frequent_words(nodes: Nodes, most: int) -> list[str]:
    return _commonest(nodes.lower_word[nodes.is_tag])[:most]


@annotation(TAG_WORD, "tags", Values(1), written="{{{}}}", learn=frequent_words)
def tag_word(nodes: Nodes, vocabulary: frozenset[str]) -> Column[Verdict]:
    """Give each of the N most frequent words, nearly all function words, its own tag."""
    return nodes.lower_word.map(lambda word: word if word in vocabulary else None)


def frequent_head_words(nodes: Nodes, most: int | str) -> list[str]:
    ranked = _commonest(nodes.word[nodes.is_tag & nodes.is_head])
    return ranked[:most] if isinstance(most, int) else ranked


@annotation(
    HEAD_WORD,
    "all",
    Values(1, ("all",)),
    written="{{{}}}",
    learn=frequent_head_words,
    uses_heads=True,
)
def head_word(nodes: Nodes, vocabulary: frozenset[str]) -> Column[Verdict]:
    """Mark a phrase with its head word, if that is among the N most frequent head words.

    The head's tag is marked too: that is what ties the symbol to the word in the sentence.
    """
    word = nodes.word[nodes.head_leaf]
    return word.where(word.among(vocabulary) & (~nodes.is_tag | nodes.is_head))


@annotation("unary-internal", "phrases")
def unary_internal(nodes: Nodes, _: bool) -> Column[Verdict]:
    """Mark a phrase whose only child is a phrase."""
    return cases({"unary": (nodes.child_count == 1) & ~nodes.is_tag[nodes.first_child]})


@annotation(MORPH, "all", Values(text="Case+Number"), uses_heads=True, min_count=None)
def morphology(nodes: Nodes, chosen: str) -> Column[Verdict]:
    """Mark each tag, and the phrases that it heads, with these features of its word."""

    def mark(features: str) -> tuple[str, ...]:
        return joined_values([feature_values(features, name) for name in chosen.split("+")])

    return nodes.features.map(mark)[nodes.head_leaf]
