"""Search around given brackets, against enumeration."""

import math

import numpy as np
import pytest
from grammars import all_derivations, random_grammar
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.viterbi.decoder import pack_words
from workbench.models.grammar.shared.constrained import ConstrainedSearch
from workbench.trees.constraints import by_span, cross
from workbench.trees.sentence import GivenBracket, Sentence
from workbench.trees.tree import Label

LABELS = [Label("A"), Label("B"), None, Label("B"), Label("T"), Label("U"), Label("V")]


def phrases(tree):
    symbol, start, end, children = tree
    own = [(LABELS[symbol].category, start, end)] if children and LABELS[symbol] else []
    return own + [phrase for child in children for phrase in phrases(child)]


def has(tree, brackets):
    for span, chain in by_span(brackets).items():
        found = iter([name for name, *ends in phrases(tree) if tuple(ends) == span])
        if not all(any(each.category in (name, "?") for name in found) for each in chain):
            return False
    return True


@st.composite
def cases(draw):
    length = draw(st.integers(1, 4))
    brackets = []
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, length - 1))
        end = draw(st.integers(start + 1, length))
        if not any(cross((start, end), other[1:]) for other in brackets):
            brackets.append(GivenBracket(draw(st.sampled_from("AB?")), start, end))
    brackets.sort(key=lambda each: (each.start, -each.end))
    rules, _, words = random_grammar(draw(st.integers(0, 10**6)), length, 7, 3, False)
    scores = [score for score, tree in all_derivations(rules, words) if has(tree, brackets)]
    sentence = Sentence(["w"] * length, brackets=brackets)
    return rules, sentence, pack_words([words]), sorted(scores, reverse=True)


def allowance():
    return Allowance(ChartMemory(10**9), 10**9)


@settings(max_examples=150)
@given(cases())
def test_the_best_tree_and_the_sum_are_those_of_the_trees_that_have_the_brackets(case):
    rules, sentence, words, scores = case
    search = ConstrainedSearch(rules, LABELS)
    best = search.ranked(sentence, words, 1, allowance())
    assert [each.log_probability for each in best] == pytest.approx(scores[:1], abs=1e-4)
    found = search.near_best(sentence, words, math.inf, allowance())
    assert (found is None) == (not scores)
    if scores:
        assert found.log_probability == pytest.approx(np.logaddexp.reduce(scores), abs=1e-3)
