"""Annotations that need no knowledge of the language: ancestors and heads."""

from collections import Counter
from collections.abc import Iterable

from workbench.transforms.node import Node
from workbench.transforms.options import Values, annotation

HEAD_WORD = "head-word"
TAG_WORD = "tag-word"
WORD_BOUND = (HEAD_WORD, TAG_WORD)  # a tag with such a mark belongs to one word


@annotation("v", "phrases", Values(least=1), default=1, written="^{}")
def ancestors(node: Node, order: int) -> tuple[str, ...]:
    """Vertical order: 1 is none, 2 marks a phrase with its parent, 3 with its grandparent too."""
    found: tuple[str, ...] = ()
    ancestor = node.parent
    while ancestor and len(found) < order - 1:
        found += (ancestor.category,)
        ancestor = ancestor.parent
    return found


@annotation("tag-parent", "tags", written="^{}")
def tag_parent(node: Node, _: bool) -> str | None:
    """Mark a part-of-speech tag with its parent."""
    return node.parent.category if node.parent else None


@annotation("head-tag", "phrases", written="[{}]")
def head_tag(node: Node, _: bool) -> str:
    """Mark a phrase with the tag of its head word."""
    return node.head_leaf.category


@annotation("functions", "all", Values(text="SBJ+TMP"), written="~{}")
def function_tags(node: Node, chosen: str) -> tuple[str, ...]:
    """Keep these function tags, with + between them; all keeps every one."""
    if not node.source.label.suffix:
        return ()
    return tuple(
        sorted(tag for tag in node.functions if chosen == "all" or tag in chosen.split("+"))
    )


def frequent_words(nodes: Iterable[Node], most: int) -> list[str]:
    return _commonest(Counter(node.word.lower() for node in nodes if node.word))[:most]


@annotation(TAG_WORD, "tags", Values(1), written="{{{}}}", learn=frequent_words)
def tag_word(node: Node, vocabulary: frozenset[str]) -> str | None:
    """Give each of the N most frequent words, nearly all function words, its own tag."""
    word = node.word.lower()
    return word if word in vocabulary else None


def _commonest(counts: Counter[str]) -> list[str]:
    return sorted(counts, key=lambda word: (-counts[word], word))


def frequent_head_words(nodes: Iterable[Node], most: int | str) -> list[str]:
    ranked = _commonest(Counter(node.word for node in nodes if node.word and node.is_head))
    return ranked[:most] if isinstance(most, int) else ranked


@annotation(HEAD_WORD, "all", Values(1, ("all",)), written="{{{}}}", learn=frequent_head_words)
def head_word(node: Node, vocabulary: frozenset[str]) -> str | None:
    """Mark a phrase with its head word, if that is among the N most frequent head words.

    The head's tag is marked too: that is what ties the symbol to the word in the sentence.
    """
    word = node.head_leaf.word
    return word if word in vocabulary and (node.children or node.is_head) else None


@annotation("unary-internal", "phrases")
def unary_internal(node: Node, _: bool) -> str | None:
    """Mark a phrase whose only child is a phrase."""
    return "unary" if len(node.children) == 1 and not node.children[0].word else None
