"""A tree as a sequence of symbols, and which symbols may come next (Vinyals and others 2015).

(S (NP the dog) (VP barked)) is written (S (NP WORD WORD CLOSE (VP WORD. After the last word there
is nothing to choose, so the sequence stops, and what is open closes by itself.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT, Tree, plain_label

WORD, CLOSE, FIRST_OPENING = range(3)  # then a symbol for each category
DEEPEST = 900  # so that any parse can be read again


class OpenPhrase(NamedTuple):
    symbol: int
    start: int
    depth: int
    parent: "OpenPhrase | None"


_TOP = OpenPhrase(WORD, 0, 0, None)


class Prefix(NamedTuple):
    """What matters of the symbols so far."""

    words: int = 0
    phrase: OpenPhrase = _TOP  # the innermost
    openings: int = 0  # since the last word
    last: int = CLOSE  # which nothing else has at position 0

    def after(self, symbol: int) -> "Prefix":
        phrase = self.phrase
        if symbol == WORD:
            return Prefix(self.words + 1, phrase, 0, symbol)
        if symbol == CLOSE:
            return Prefix(self.words, phrase.parent or _TOP, 0, symbol)
        opened = OpenPhrase(symbol, self.words, phrase.depth + 1, phrase)
        return Prefix(self.words, opened, self.openings + 1, symbol)

    def facts(self, most_openings: int) -> tuple[int, ...]:
        """They are in the order of FACTS. A word may always come, so any prefix can be finished."""
        phrase = self.phrase
        may_close = phrase.depth > 0 and not self.openings
        may_open = self.openings < most_openings and phrase.depth < DEEPEST
        return self.last, phrase.symbol, phrase.start, self.words, may_close, may_open


LAST, PHRASE, START, POSITION, MAY_CLOSE, MAY_OPEN = FACTS = range(6)


def linearized(root: Tree, openings: Mapping[str, int]) -> list[int]:
    """The tree must be cleaned."""
    symbols = []
    pending: list[Tree | None] = [*reversed(root.children)]
    while pending:
        node = pending.pop()
        if node is None:
            symbols.append(CLOSE)
        elif node.word:
            symbols.append(WORD)
        else:
            symbols.append(openings[node.label.category])
            pending += [None, *reversed(node.children)]
    while symbols[-1] == CLOSE:
        symbols.pop()
    return symbols


def most_openings(symbols: Iterable[int]) -> int:
    """The greatest number of brackets that open in a row."""
    most = 0
    run = 0
    for symbol in symbols:
        run = run + 1 if symbol >= FIRST_OPENING else 0
        most = max(most, run)
    return most


def written_tree(symbols: Iterable[int], categories: Sequence[str], sentence: Sentence) -> Tree:
    leaves = zip(sentence.tags or (), sentence.words, strict=True)
    children: list[list[Tree]] = [[]]  # of the root, and of each open phrase
    for symbol in symbols:
        if symbol == WORD:
            tag, word = next(leaves)
            children[-1].append(Tree(plain_label(tag), (), word))
        elif symbol == CLOSE:
            children.pop()
        else:
            children.append([])
            children[-2].append(Tree(plain_label(categories[symbol - FIRST_OPENING]), children[-1]))
    return Tree(ROOT, children[0])
