"""é as one character or two. test_contract.py has this for each kind of trained model."""

from unicodedata import normalize

import pytest

pytestmark = [
    pytest.mark.parametrize("stored", ["NFC", "NFD"]),
    pytest.mark.parametrize("typed", ["NFC", "NFD"]),
]
TREES = "(S (N Café) (V fermé))\n(S (N cafe) (V ferme))\n"


def test_a_written_grammar_has_the_word(run, file, stored, typed):
    grammar = file(normalize(stored, "S -> N V\nN -> 'café'\nV -> 'fermé'\n"), "g.cfg")
    sentence = file(normalize(typed, "café fermé\n"), "s.txt")
    assert normalize(typed, "(S (N café) (V fermé))") in run("parse", grammar, sentence).stdout


@pytest.mark.parametrize("pattern", ["N < Café", 'N < i@"café"'])
def test_a_pattern_finds_the_word(run, file, stored, typed, pattern):
    trees = file(normalize(stored, TREES), "t.mrg")
    assert run("search", normalize(typed, pattern), trees, "--count").stdout.split()[0] == "1"


def test_a_split_marks_the_word(run, file, stored, typed):
    trees = file(normalize(stored, TREES), "t.mrg")
    splits = file(normalize(typed, '[[split]]\nname = "x"\ntag = "N"\nwords = "café"\n'), "s.toml")
    output = run("transform", trees, "--splits", splits, "--variant", "x").stdout
    assert output.count("N~x") == 1
