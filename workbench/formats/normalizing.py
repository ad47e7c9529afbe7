"""Putting a dialect's trees into the Penn Treebank's conventions, with every token accounted for.

After that, every word stands alone under a tag, and every empty element under -NONE-.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from workbench.formats.brackets import UNTAGGED, WRITTEN_EMPTY
from workbench.formats.dialects import UNKNOWN_TAG, Dialect
from workbench.formats.labels import label_of_phrase, label_of_tag, looks_like_phrase
from workbench.formats.writing import ESCAPED_BAR, one_line
from workbench.problems import excerpt
from workbench.trees.expressions import first_group
from workbench.trees.label_patterns import fits_any
from workbench.trees.sourced import Origins
from workbench.trees.tree import BARE, EMPTY_TAG, ID_TAG, ROOT, Tree, leaf_of, plain_label

# What a token can become. A word's lemma may also be a part of the word's own token.
WORDS = "words"
EMPTY = "empty elements"
LEMMAS = "lemmas"
METADATA = "metadata"
ATTACHED_LEMMAS = "attached lemmas"

_CATEGORY_NAME = re.compile(r"[CDNPTV]|(?i:det|aux|comp|spec|infl)")  # I and A are words too
_TAGGED_WORD = re.compile(r"([^ ]+?)/([A-Z][A-Z$_]*|[,.:`'$#]+)(?: \+ |\+| |$)")
_MARK_WITH_LEMMA = re.compile(r"([^\w-]+)-\1")
_LEMMA_FEATURE = re.compile(r"(?:^|\|)lem(?:ma)?=([^|]*)")  # as in the SPMRL treebanks
_SENSE_NUMBER = re.compile(r"\d+\w?|\w\d+\w?")


class IrregularTree(Exception):
    """The brackets balance, but the dialect has no meaning for one of them."""


def is_innermost(node: Tree) -> bool:
    return all(child.label is UNTAGGED for child in node.children)


def is_our_identifier(node: Tree) -> bool:
    """As `parse --ids` writes them."""
    return node.label.text == ID_TAG and bool(re.search(r",\.\d+$", node.word))


def own_tokens(node: Tree) -> list[str]:
    """Those that stand directly in a bracket, after its label."""
    if node.word:
        return [node.word]
    return [child.word for child in node.children if child.label is UNTAGGED]


def token_count(node: Tree) -> int:
    return sum(bool(each.word) for each in node.nodes())


def without_lemma(token: str) -> str:
    """The word of word-lemma. Either may have hyphens: cut where the halves are most alike."""

    def likeness(cut: int) -> tuple[int, int]:
        letters = zip(token[:cut].casefold(), token[cut + 1 :].casefold(), strict=False)
        shared = takewhile(lambda pair: pair[0] == pair[1], letters)
        return len(list(shared)), -abs(2 * cut + 1 - len(token))

    cuts = [index for index in range(1, len(token) - 1) if token[index] == "-"]
    if len(cuts) % 2:
        return token[: cuts[len(cuts) // 2]]
    return token[: max(reversed(cuts), key=likeness)] if cuts else token


def tagged_words(tokens: Sequence[str]) -> list[tuple[str, str]]:
    """Each word with its tag, from word/TAG tokens that "+" may join; or nothing, for others."""
    text = " ".join(tokens)
    pairs = []
    position = 0
    while found := _TAGGED_WORD.match(text, position):
        pairs.append((found[1], found[2]))
        position = found.end()
    return pairs if position == len(text) else []


class Normalizer:
    def __init__(self, dialect: Dialect, distinct: Sequence[Tree]) -> None:
        """`distinct` has the file's leaves, and its other labels."""
        self._dialect = dialect
        self._tags = {node.label.text for node in distinct if node.word}
        self._kinds: dict[str, str] = {}
        self._leaves: dict[Tree, tuple[Tree, Counter[str]]] = {}  # most recur, and are shared
        self._tally: Counter[str] = Counter()
        self._origins: Origins | None = None

    def sentence(self, tree: Tree, origins: Origins | None = None) -> tuple[Tree, Counter[str]]:
        """A tree under ROOT, and what became of its tokens. Any `origins` are filled in."""
        self._origins = origins
        self._tally = Counter()
        others = tree.children[:-1]
        if others and is_our_identifier(tree.children[-1]):  # in any dialect
            self._tally[METADATA] += 1
            tree = Tree(ROOT, others)
        return Tree(ROOT, self._children(tree)), self._tally

    def _kind(self, label: str) -> str:
        """What the tokens under a label are, if the label alone says."""
        if label not in self._kinds:
            dialect = self._dialect
            named = {
                METADATA: dialect.metadata,
                LEMMAS: dialect.lemma_nodes,
                WORDS: dialect.word_nodes,
            }
            named[EMPTY] = (EMPTY_TAG, *dialect.empty_tags)
            kinds = (kind for kind, patterns in named.items() if fits_any(patterns, label))
            self._kinds[label] = next(kinds, "")
        return self._kinds[label]

    def _children(self, parent: Tree) -> list[Tree]:
        children = []
        for child in parent.children:
            if child.label is UNTAGGED:
                children.append(self._bare_word(child.word, parent))
            elif self._dialect.leaf == "bracketed" and is_innermost(child):
                children.append(self._bare_word(" ".join(_all_tokens(child)), parent))
            elif rewritten := self._node(child):
                children.append(rewritten)
            else:
                continue
            if self._origins is not None:
                self._origins[children[-1]] = child
        return children

    def _node(self, node: Tree) -> Tree | None:
        """None if it is all metadata."""
        label = node.label.text
        if (kind := self._kind(label)) in (METADATA, LEMMAS):
            self._tally[kind] += token_count(node)
            return None
        if node.word and self._dialect.leaf != "bracketed":
            return self._shared_leaf(node)
        if (tokens := self._tokens_if_leaf(node)) is not None:
            return (
                self._leaf(label, tokens, self._lemma_node(node))
                if tokens
                else self._wordless(node)
            )
        if not label:
            raise IrregularTree("a bracket inside the tree has no label")
        children = self._children(node)
        return Tree(label_of_phrase(self._dialect, label), children) if children else None

    def _shared_leaf(self, node: Tree) -> Tree:
        if self._origins is not None:  # each needs a node of its own
            return self._leaf(node.label.text, [node.word])
        if node not in self._leaves:
            of_tree = self._tally
            self._tally = Counter()
            self._leaves[node] = self._leaf(node.label.text, [node.word]), self._tally
            self._tally = of_tree
        leaf, tally = self._leaves[node]
        for kind, count in tally.items():
            self._tally[kind] += count
        return leaf

    def _tokens_if_leaf(self, node: Tree) -> list[str] | None:
        """A leaf's brackets hold nothing but its word, its lemma and metadata."""
        if self._dialect.leaf == "bracketed":
            is_leaf = len(node.children) == 1 and is_innermost(node.children[0])
            return _all_tokens(node.children[0]) if is_leaf else None
        tokens = []
        removed = []
        for child in node.children:
            kind = WORDS if child.label is UNTAGGED else self._kind(child.label.text)
            if kind == WORDS and is_innermost(child):
                tokens += own_tokens(child)
            elif kind in (LEMMAS, METADATA):
                removed.append(child)
            else:
                return None
        if removed and not tokens:
            return None
        for child in removed:
            self._node(child)
        return tokens

    def _lemma_node(self, leaf: Tree) -> str:
        nodes = (node for node in leaf.nodes() if self._kind(node.label.text) == LEMMAS)
        return next(("_".join(own_tokens(node)) for node in nodes), "")

    def _leaf(self, label: str, tokens: list[str], lemma: str = "") -> Tree:
        dialect = self._dialect
        if dialect.word:
            word = self._extracted(label, tokens)
            attached = _found(dialect.lemma, " ".join(tokens)).replace(" ", "_")
            return self._tagged(label, word, len(tokens), lemma or attached)
        if dialect.leaf == "tagged" and self._kind(label) != EMPTY:
            return self._phrase_of_tagged(label, tokens)
        if dialect.leaf == "untagged" and (len(tokens) > 1 or looks_like_phrase(label)):
            words = [self._tagged(UNKNOWN_TAG, token) for token in tokens]
            return Tree(label_of_phrase(dialect, label), words)
        if dialect.leaf in ("spaced", "bracketed"):
            return self._tagged(label, "_".join(tokens), len(tokens), lemma)
        word, *rest = tokens
        if rest and dialect.leaf != "word lemma":
            raise IrregularTree(f"{_shown(label, tokens)} has {len(tokens)} words under one label")
        if len(rest) > 1 and not _SENSE_NUMBER.fullmatch(" ".join(rest[1:])):
            raise IrregularTree(f"{_shown(label, tokens)} is not a tag, a word and a lemma")
        self._tally[LEMMAS] += len(rest[:1])
        self._tally[METADATA] += len(rest[1:])
        if dialect.leaf == "word-lemma" and not self._is_empty(label, word):
            form = without_lemma(word)
            self._tally[ATTACHED_LEMMAS] += form != word
            return self._word(label, form, 1, word[len(form) + 1 :] or lemma)
        may_have_lemma = dialect.punctuation_lemmas and label in dialect.punctuation
        if may_have_lemma and (mark := _MARK_WITH_LEMMA.fullmatch(word)):
            self._tally[ATTACHED_LEMMAS] += 1
            word = lemma = mark[1]
        return self._tagged(label, word, 1, rest[0] if rest else lemma)

    def _phrase_of_tagged(self, label: str, tokens: list[str]) -> Tree:
        pairs = tagged_words(tokens)
        if not pairs:
            raise IrregularTree(f"{_shown(label, tokens)} is not a phrase of word/TAG tokens")
        leaves = [self._tagged(tag, word) for word, tag in pairs]
        return Tree(label_of_phrase(self._dialect, label), leaves)

    def _extracted(self, label: str, tokens: list[str]) -> str:
        text = " ".join(tokens)
        word = _found(self._dialect.word, text)
        if not word and self._is_empty(label, text):
            return text.replace(" ", "_")
        if not word or not word.strip(" "):
            raise IrregularTree(f"the dialect's 'word' finds none in {_shown(label, tokens)}")
        if self._dialect.lemma and re.search(self._dialect.lemma, text):
            self._tally[ATTACHED_LEMMAS] += 1
        return word.strip(" ").replace(" ", "_")

    def _is_empty(self, label: str, word: str) -> bool:
        return self._kind(label) == EMPTY or self._dialect.is_empty(label, word)

    def _word(self, label: str, word: str, tokens: int, lemma: str) -> Tree:
        self._tally[WORDS] += tokens
        features = _found(self._dialect.features, label)
        if features and (among := _LEMMA_FEATURE.search(features)):
            lemma = lemma or among[1].replace(ESCAPED_BAR, "|")
            features = _LEMMA_FEATURE.sub("", features).strip("|")
        features = "" if features == "_" else features
        return leaf_of(label_of_tag(self._dialect, label), word, lemma, features)

    def _tagged(self, label: str, word: str, tokens: int = 1, lemma: str = "") -> Tree:
        if not self._is_empty(label, word):
            return self._word(label, word, tokens, lemma)
        self._tally[EMPTY] += tokens
        if self._kind(label) == EMPTY:
            return Tree(plain_label(EMPTY_TAG), (), word)
        element = leaf_of(plain_label(EMPTY_TAG), word, features=BARE)
        return Tree(label_of_phrase(self._dialect, label), [element])

    def _wordless(self, node: Tree) -> Tree:
        """What looks like a label may be a word in brackets, which must never pass for nothing."""
        label = node.label.text
        if self._dialect.wordless == "punctuation" and label and not re.search(r"\w", label):
            return self._tagged(label, label)
        is_category = (
            WRITTEN_EMPTY in node.label.marks
            or looks_like_phrase(label)
            or label in self._tags
            or _CATEGORY_NAME.fullmatch(node.label.category)
        )
        if self._dialect.wordless == "empty" and label and is_category:
            element = Tree(plain_label(EMPTY_TAG), (), "*")
            return Tree(label_of_phrase(self._dialect, label), [element])
        raise IrregularTree(f"{_shown(label, [])} has no word")

    def _bare_word(self, word: str, parent: Tree) -> Tree:
        if self._dialect.leaf == "untagged":
            return self._tagged(UNKNOWN_TAG, word)
        if self._dialect.is_empty(parent.label.text, word) and self._dialect.leaf == "bracketed":
            return self._tagged(EMPTY_TAG, word)
        hint = "; a bracket inside a word is written -LRB-" if _has_wordless_child(parent) else ""
        raise IrregularTree(
            f"the word '{excerpt(word, 20)}' has no tag in {excerpt(one_line(parent), 30)}{hint}"
        )


def _found(pattern: str, text: str) -> str:
    """What a dialect's pattern finds: its first group, or else all that it matches."""
    return first_group(re.search(pattern, text)) if pattern else ""


def _has_wordless_child(node: Tree) -> bool:
    return any(not child.word and not child.children for child in node.children)


def _all_tokens(node: Tree) -> list[str]:
    """Of an innermost bracket, taking its label for one."""
    if node.label is UNTAGGED:
        return [node.word]
    return [token for token in (node.label.text, *own_tokens(node)) if token]


def _shown(label: str, tokens: Sequence[str]) -> str:
    return excerpt(f"({' '.join([label, *tokens])})", 40)
