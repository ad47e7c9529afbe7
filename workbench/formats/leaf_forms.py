"""Telling a treebank's own trees from a parser's, which may be read in the same dialect.

A parser writes each word whole under its tag, and an empty element only under -NONE-. So nothing
is cut from its words, and its 0 and * are words. Its tree is under ROOT, or beside an identifier.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from workbench.formats.brackets import UNTAGGED
from workbench.formats.detection import look_like_lemmas, may_hold_a_trace
from workbench.formats.dialects import Dialect
from workbench.formats.normalizing import (
    ATTACHED_LEMMAS,
    WORDS,
    Normalizer,
    is_innermost,
    is_our_identifier,
    own_tokens,
    tagged_words,
)
from workbench.trees.label_patterns import fits_any
from workbench.trees.sourced import Origins
from workbench.trees.tree import ROOT, Tree, under_root

_SAMPLE = 200  # trees
_MOST = 0.75  # of the words
_TELLING_LENGTH = 4  # words; a shorter tree says little by itself
_MARKED_LEAVES = ("word-lemma", "word lemma", "bracketed", "tagged")


class DialectReader:
    """Rewrites the trees of one file, each with the leaves that it has. They come as written."""

    def __init__(self, dialect: Dialect, trees: Sequence[Tree], distinct: Sequence[Tree]) -> None:
        self._dialect = dialect
        self._normalizer = cache(lambda form: Normalizer(form, distinct))
        leaf = "word" if dialect.leaf in _MARKED_LEAVES else dialect.leaf
        self._plain = replace(dialect, leaf=leaf, word="", lemma="")
        self._parsed = replace(self._plain, empty=dialect.own_empty, punctuation_lemmas=False)
        self._forms = {
            is_rooted: self._form_of(group)
            for is_rooted in (False, True)
            if (group := [tree for tree in trees if _is_rooted(tree) == is_rooted])
        }
        self.exceptions: list[Tree] = []  # with lemmas where the others have none, or the reverse

    @property
    def has_plain_leaves(self) -> bool:
        return any(form is not self._dialect for form in self._forms.values())

    def sentence(self, tree: Tree, origins: Origins | None = None) -> tuple[Tree, Counter[str]]:
        """The tree under ROOT, and what became of its tokens."""
        form = self._forms[_is_rooted(tree)]
        if form is self._plain:  # an annotator may have put traces into some of the other trees
            form = self._plain_form([tree])
        read, tally = self._normalizer(form).sentence(under_root(tree), origins)
        if self._dialect.leaf != "word-lemma":
            return read, tally
        if form is not self._dialect:
            if tally[WORDS] < _TELLING_LENGTH or not _have_lemmas(
                read.words(), needs_likeness=True
            ):
                return read, tally
            form = self._dialect
        elif 2 * tally[ATTACHED_LEMMAS] > tally[WORDS]:
            return read, tally
        elif self._lacks_lemmas(tree):
            form = self._plain_form([tree])
        elif 2 * tally[ATTACHED_LEMMAS] == tally[WORDS]:
            return read, tally
        if tally[WORDS] >= _TELLING_LENGTH or tally[ATTACHED_LEMMAS]:
            self.exceptions.append(tree)
        return self._normalizer(form).sentence(under_root(tree), origins)

    def _lacks_lemmas(self, tree: Tree) -> bool:
        """A treebank may leave a dash without a lemma, but not a word or a full stop."""
        words = self._words([tree])
        if not look_like_lemmas(_halves(words)):
            return True
        is_short = len(words) < _TELLING_LENGTH
        has_bare_word = any(word.isalpha() or word in ".?!" for word in words)
        return is_short and has_bare_word and self._may_be_a_parse(tree)

    def _form_of(self, trees: Sequence[Tree]) -> Dialect:
        """The trees are all under ROOT, or none is."""
        dialect = self._dialect
        if dialect.word or dialect.leaf in _MARKED_LEAVES:
            sample = trees[:: len(trees) // _SAMPLE + 1]
            if dialect.leaf == "word lemma" and not _is_rooted(trees[0]):
                return dialect
            return dialect if self._are_marked(sample) else self._plain_form(trees)
        return self._plain_form(trees) if dialect.empty and _is_rooted(trees[0]) else dialect

    def _are_marked(self, trees: Sequence[Tree]) -> bool:
        """Whether the leaves are written in the dialect's own way."""
        dialect = self._dialect
        leaves = list(_innermost(trees))
        if dialect.word:
            texts = (" ".join(own_tokens(leaf)) for leaf in leaves)
            return 2 * sum(bool(re.search(dialect.word, text)) for text in texts) >= len(leaves)
        if dialect.leaf == "tagged":
            return 2 * sum(bool(tagged_words(own_tokens(leaf))) for leaf in leaves) > len(leaves)
        if dialect.leaf != "word-lemma":
            return not all(leaf.word for leaf in leaves)
        if _is_rooted(trees[0]):
            words = self._words(trees)
            return _have_lemmas(words, needs_likeness=len(words) < _TELLING_LENGTH)
        return 3 * sum("-" in leaf.word[1:-1] for leaf in leaves) >= len(leaves)

    def _words(self, trees: Sequence[Tree]) -> list[str]:
        dialect = self._dialect
        return [
            leaf.word
            for tree in trees
            for leaf in tree.leaves()
            if not fits_any(dialect.metadata, leaf.label.text)
            and not dialect.is_empty(leaf.label.text, leaf.word)
        ]

    def _plain_form(self, trees: Sequence[Tree]) -> Dialect:
        return self._parsed if all(map(self._may_be_a_parse, trees)) else self._plain

    def _may_be_a_parse(self, tree: Tree) -> bool:
        children = list(tree.children)
        if len(children) > 1 and is_our_identifier(children[-1]):
            children.pop()
        elif not _is_rooted(tree):
            return False
        dialect = self._dialect
        for node in (node for child in children for node in child.nodes()):
            label = node.label.text
            if node.label is UNTAGGED or fits_any((*dialect.metadata, *dialect.word_nodes), label):
                return False
            if node.word and may_hold_a_trace(label) and dialect.is_empty(label, node.word):
                return False
        return True


def _is_rooted(tree: Tree) -> bool:
    return tree.label == ROOT


def _innermost(trees: Sequence[Tree]) -> Iterator[Tree]:
    for tree in map(under_root, trees):
        for node in tree.nodes():
            if node is not tree and node.label is not UNTAGGED and is_innermost(node):
                yield node


def _halves(words: Sequence[str]) -> list[list[str]]:
    return [word.split("-", 1) for word in words if "-" in word[1:-1]]


def _have_lemmas(words: Sequence[str], needs_likeness: bool) -> bool:
    halves = _halves(words)
    if not halves or len(halves) < _MOST * len(words):
        return False
    return not needs_likeness or look_like_lemmas(halves)


def lost_words(dialect: Dialect, tree: Tree) -> list[str]:
    """The words of a parse, as it is written, that the dialect would take for empty elements."""
    leaves = [leaf for leaf in tree.leaves() if not is_our_identifier(leaf)]
    if not any(dialect.is_empty(leaf.label.text, leaf.word) for leaf in leaves):
        return []
    read, _ = DialectReader(dialect, [tree], []).sentence(tree)
    return list(Counter(leaf.word for leaf in leaves) - Counter(read.words()))
