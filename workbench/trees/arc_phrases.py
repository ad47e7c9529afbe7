"""Dependency trees as phrases, and back, so that any grammar can learn them.

Each word has a phrase, which is named by its relation. In that are the word's own tag, which is
the only bare one, and the phrases of its dependents. Phrases cannot cross, so a crossing arc is
lifted to a higher head (Nivre and Nilsson 2005). A trace under its true head says where it was.
"""

import re
from collections.abc import Callable, Container, Sequence
from functools import lru_cache
from urllib.parse import unquote

from workbench.trees.dependencies import (
    ANY_RELATION,
    BLANK,
    ROOT_RELATION,
    DependencyTree,
    Token,
    leaf_spelling,
    main_tag,
    morphology_of,
    non_projective,
)
from workbench.trees.traces import index_of, index_of_word, is_empty_element
from workbench.trees.tree import (
    EMPTY_TAG,
    NO_PARSE,
    ROOT,
    ROOT_NAMES,
    Label,
    Tree,
    leaf_of,
    plain_label,
)
from workbench.trees.universal import UNIVERSAL_TAGS

Lift = tuple[str, str]  # the relation of a lifted word, and that of its true head

_LIFTED_FROM = ">"  # as in acl>obj


class ArcPhrases(Tree):
    """The root of a tree whose labels are relations."""

    __slots__ = ()
    has_relations = True


@lru_cache(maxsize=1 << 12)
def _category(relation: str) -> str:
    """What a reader of brackets would take for something else is escaped, as in a web address."""
    escaped = re.sub(r"[-\s()=;%>#]", lambda found: _escaped(found[0]), relation)
    is_reserved = escaped in (*ROOT_NAMES, NO_PARSE.category)
    return _escaped(escaped[0]) + escaped[1:] if is_reserved else escaped


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode())


def relation_in(label: Label) -> str:
    return unquote(label.category.partition(_LIFTED_FROM)[0])


def projective_heads(tokens: Sequence[Token]) -> list[int]:
    """The shortest crossing arc is lifted by one step, until none is left."""
    tokens = list(tokens)
    while crossing := non_projective(tokens):
        word = min(crossing, key=lambda word: abs(tokens[word - 1].head - word))
        token = tokens[word - 1]
        tokens[word - 1] = token._replace(head=tokens[token.head - 1].head)
    return [token.head for token in tokens]


def lifts_in(tokens: Sequence[Token]) -> list[Lift]:
    return [
        (token.relation, tokens[token.head - 1].relation)
        for token, head in zip(tokens, projective_heads(tokens), strict=True)
        if head != token.head
    ]


def as_phrases(tree: DependencyTree, named_lifts: Container[Lift] = ()) -> Tree:
    """The heads must be sound. Grammars see no traces, so some lifts may be named in the label."""
    tokens = tree.tokens
    heads = projective_heads(tokens)
    labels = [plain_label(_category(token.relation)) for token in tokens]
    families: list[list[int]] = [[] for _ in range(len(tokens) + 1)]  # with the head among them
    traces: list[list[Tree]] = [[] for _ in families]
    for word, (token, head) in enumerate(zip(tokens, heads, strict=True), 1):
        families[head].append(word)
        families[word].append(word)
        if head != token.head:
            category = labels[word - 1].category
            trace = Tree(plain_label(EMPTY_TAG), (), f"*ICH*-{word}")
            traces[token.head].append(Tree(plain_label(category), [trace]))
            if (token.relation, source := tokens[token.head - 1].relation) in named_lifts:
                category += _LIFTED_FROM + _category(source)
            labels[word - 1] = Label(category, f"-{word}")

    def phrase(head: int) -> Tree:
        family = families[head]
        children = [_leaf(tokens[head - 1]) if word == head else phrase(word) for word in family]
        return Tree(labels[head - 1], children + traces[head])

    return ArcPhrases(ROOT, list(map(phrase, families[0])))


def leaf_tag(tag: str) -> str:
    """No word may pass for an empty element."""
    return tag.strip("-") if tag == EMPTY_TAG else leaf_spelling(tag)


def _leaf(token: Token) -> Tree:
    tag = plain_label(leaf_tag(main_tag(token)))
    return leaf_of(tag, leaf_spelling(token.word), *morphology_of(token))


def has_arc_phrases(tree: Tree) -> bool:
    """Whether it looks as `as_phrases` makes them: under a root, each phrase has one bare tag."""
    if not tree.children or relation_in(tree.children[0].label).lower() != ROOT_RELATION:
        return False
    phrases = [node for child in tree.children for node in child.nodes() if not node.word]
    return all(sum(bool(child.word) for child in phrase.children) == 1 for phrase in phrases)


def as_arcs(
    tree: Tree, stray_relation: Callable[[str], str] = lambda tag: ANY_RELATION
) -> list[Token]:
    """Any tree gives sound heads. A phrase's further tags depend on its first, as strays.

    A phrase without a tag of its own is headed by its first child.
    """
    tokens: list[Token] = []
    indexed: dict[str, int] = {}  # the words of the phrases that have an index
    traces: dict[str, int] = {}  # the words under which each index has its trace
    sources: dict[int, str] = {}  # the relation of each lifted word's true head, where it is named

    def head_word(node: Tree) -> int:
        if node.word:
            tokens.append(_token(node, stray_relation(node.label.text)))
            return len(tokens)
        children = [child for child in node.children if child.has_words()]
        words = list(map(head_word, children))
        head = next((w for w, child in zip(words, children, strict=True) if child.word), words[0])
        for word in words:
            if word != head:
                tokens[word - 1] = tokens[word - 1]._replace(head=head)
        tokens[head - 1] = tokens[head - 1]._replace(relation=relation_in(node.label))
        sources[head] = unquote(node.label.category.partition(_LIFTED_FROM)[2])
        indexed[index_of(node.label)] = head
        for trace in filter(_is_trace, node.children):
            traces[index_of_word(trace.children[0].word)] = head
        return head

    for child in tree.children:
        if child.has_words():
            head_word(child)
    for word, source in sources.items():
        if source and (head := _nearest_below(tokens, word, source)):
            tokens[word - 1] = tokens[word - 1]._replace(head=head)
    for index, head in traces.items():
        if (word := indexed.get(index, 0)) and index and not _dominates(tokens, word, head):
            tokens[word - 1] = tokens[word - 1]._replace(head=head)
    return tokens


def _is_trace(node: Tree) -> bool:
    return len(node.children) == 1 and is_empty_element(node.children[0])


def _token(leaf: Tree, relation: str) -> Token:
    tag = leaf.label.text
    tags = (BLANK, tag) if tag in UNIVERSAL_TAGS else (tag, BLANK)
    word, lemma = (
        text.replace("-LRB-", "(").replace("-RRB-", ")") for text in (leaf.word, leaf.lemma)
    )
    return Token(word, tags[0], 0, relation, tags[1], lemma or BLANK, leaf.features or BLANK)


def _dominates(tokens: Sequence[Token], word: int, other: int) -> bool:
    while other not in (0, word):
        other = tokens[other - 1].head
    return other == word


def _nearest_below(tokens: Sequence[Token], word: int, relation: str) -> int:
    """It is a word with that relation below this one's head, the highest and then the nearest."""
    level = {tokens[word - 1].head}
    while level:
        level = {n for n, token in enumerate(tokens, 1) if token.head in level and n != word}
        if found := [other for other in sorted(level) if tokens[other - 1].relation == relation]:
            return min(found, key=lambda other: abs(other - word))
    return 0
