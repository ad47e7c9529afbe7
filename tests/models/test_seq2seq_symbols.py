"""The linearized tree, and the constraints that keep every sequence a tree."""

from helpers import AWKWARD_LABELS, trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.formats.writing import one_line
from workbench.models.neural.seq2seq import symbols
from workbench.models.neural.seq2seq.symbols import (
    CLOSE,
    FIRST_OPENING,
    MAY_CLOSE,
    MAY_OPEN,
    WORD,
    Prefix,
)
from workbench.trees.sentence import Sentence

OPENINGS = {label: symbol for symbol, label in enumerate(AWKWARD_LABELS, FIRST_OPENING)}


def allowed(prefix, most_openings):
    facts = prefix.facts(most_openings)
    return [WORD] + [CLOSE] * facts[MAY_CLOSE] + [*OPENINGS.values()] * facts[MAY_OPEN]


@given(trees())
def test_a_tree_is_allowed_and_comes_back_from_its_symbols(tree):
    sequence = symbols.linearized(tree, OPENINGS)
    prefix = Prefix()
    for symbol in sequence:
        assert symbol in allowed(prefix, symbols.most_openings(sequence))
        prefix = prefix.after(symbol)
    written = symbols.written_tree(sequence, AWKWARD_LABELS, Sentence.of_tree(tree, True))
    assert one_line(written) == one_line(tree)


@given(st.integers(1, 6), st.data())
def test_any_allowed_sequence_is_a_tree_of_its_own_over_the_words(length, choices):
    prefix = Prefix()
    sequence = []
    while prefix.words < length:
        sequence.append(choices.draw(st.sampled_from(allowed(prefix, 2)[:3])))
        prefix = prefix.after(sequence[-1])
    words = [f"w{index}" for index in range(length)]
    tree = symbols.written_tree(sequence, AWKWARD_LABELS, Sentence(words, ["T"] * length))
    assert tree.words() == words
    assert all(node.word or node.children for node in tree.nodes())
    assert symbols.linearized(tree, OPENINGS) == sequence
