"""Which dialects would read a file that the present one cannot."""

from collections import Counter
from collections.abc import Sequence

from workbench.formats.dialects import known_dialect
from workbench.formats.normalizing import LEMMAS, WORDS, IrregularTree, Normalizer
from workbench.trees.tree import Tree

_WHEN = {
    "spaced": "one word has spaces in it",
    "classroom": "words stand untagged in phrases, or a phrase is empty",
    "cess": "a word is followed by its lemma",
    "floresta": "(,) is a comma",
    "bracketed": "each word has brackets of its own",
}


def dialect_advice(trees: Sequence[Tree], distinct: Sequence[Tree]) -> str:
    """A clause that names only the dialects which account for every token of every tree."""
    ways = [f"{name} if {when}" for name, when in _WHEN.items() if _reads(name, trees, distinct)]
    return f"; pass --dialect {'; or '.join(ways)}" if ways else ""


def _reads(name: str, trees: Sequence[Tree], distinct: Sequence[Tree]) -> bool:
    normalizer = Normalizer(known_dialect(name), distinct)
    tokens = Counter[str]()
    try:
        for tree in trees:
            tokens += normalizer.sentence(tree)[1]
    except IrregularTree:
        return False
    # Where only a few words would have lemmas, those are words.
    return not tokens[LEMMAS] or 2 * tokens[LEMMAS] > tokens[WORDS]
