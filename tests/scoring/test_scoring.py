import json

import numpy as np
import pandas as pd
import pytest
from helpers import trees
from hypothesis import given

from workbench.corpora.loading import read_corpus
from workbench.corpora.reader import read_string
from workbench.formats.writing import one_line
from workbench.problems import WorkbenchError
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.scoring.metrics import F1
from workbench.scoring.significance import holm, intervals, p_values


def score(gold, test, max_length=None):
    return BracketScorer(read_string(gold, "gold"), max_length).score_corpus(
        read_string(test, "test")
    )


def counts(gold, test):
    return tuple(score(gold, test).rows.loc[0, ["matched", "gold", "test"]])


@pytest.mark.parametrize(("name", "f1"), [("annotated", 82.19), ("markov", 75.15)])
def test_reference_scores(data, name, f1):
    scorer = BracketScorer(read_corpus([data / "evalb/craft.gld"]))
    summary = scorer.score_corpus(read_corpus([data / f"evalb/craft-{name}.tst"])).summary
    assert (round(summary["f1"], 2), summary["sentences"]) == (f1, 601)


@pytest.mark.parametrize(
    ("gold", "test", "expected"),
    [
        ("(TOP (S (NP-SBJ (-NONE- *)) (VP-X=1 (V a))))", "(S (VP (V a)))", (2, 2, 2)),
        ("(S (PRT (R a)))", "(S (ADVP (R a)))", (2, 2, 2)),
        ("(NP (NP (N a)))", "(NP (NP (NP (N a))))", (2, 2, 3)),
        ("(S (NP (N a)) (, b))", "(S (NP (N a) (N b)))", (2, 2, 2)),
        ("(S (NP (N a)) (N b))", "(S (NP (N a) (, b)))", (1, 2, 2)),
        ("(S (N a) (X (. .)))", "(S (N a) (. .))", (1, 1, 1)),
    ],
)
def test_conventions(gold, test, expected):
    assert counts(gold, test) == expected


def test_every_measure():
    summary = score(
        "(S (NP (D a) (N b)) (VP (V c) (N d)) (. e))", "(S (X (D a) (V b)) (Y (V c)) (N d) (N e))"
    ).summary
    assert summary["f1"] == pytest.approx(100 / 3)
    assert summary["unlabelled_f1"] == pytest.approx(200 / 3)
    assert (summary["tagging"], summary["exact"], summary["average_crossing"]) == (75, 0, 0)
    crossed = score("(S (A (T a) (T b)) (T c))", "(S (T a) (A (A (T b) (T c))))").summary
    assert (crossed["average_crossing"], crossed["no_crossing"]) == (2, 0)


@given(trees())
def test_a_tree_matches_itself(tree):
    summary = score(one_line(tree), one_line(tree)).summary
    assert summary["matched_brackets"] == summary["gold_brackets"] == summary["test_brackets"]
    assert (summary["exact"], summary["average_crossing"]) == (100, 0)


GOOD = "(S (NP (N a)) (V b))\n"


@pytest.mark.parametrize(
    "failure", ["(())", "()", "", "SENTENCE_SKIPPED_OR_UNPARSABLE", "(ROOT (NOPARSE (N a) (V b)))"]
)
@pytest.mark.parametrize("position", [0, 1, 2])
def test_failed_parses_keep_their_place_and_cost_recall(failure, position):
    lines = [GOOD, GOOD]
    lines.insert(position, failure + "\n")
    result = score(GOOD * 3, "".join(lines))
    assert list(result.rows["failed"]) == [int(index == position) for index in range(3)]
    assert result.summary["recall"] == pytest.approx(200 / 3)


def test_a_skipped_parse_fails_and_a_skipped_gold_tree_takes_its_parse_along(run, file):
    first, second, third = (f"(S (N {word}))\n" for word in "abc")
    whole, broken = file(first + second + third, "whole"), file(first + second[:-2] + "\n" + third)
    for files, expected in (((whole, broken), (3, 1)), ((broken, whole), (2, 0))):
        found = json.loads(run("eval", *files, "--skip-bad", "--json").stdout)
        assert (found["sentences"], found["failed"]) == expected


def test_blank_lines_between_all_trees_are_no_failures():
    assert score(GOOD * 2, f"\n{GOOD}\n{GOOD}\n").summary["f1"] == 100


def test_length_counts_punctuation_but_not_empty_elements():
    gold = "(S (N a) (. .) (-NONE- *))\n(S (N a) (N b) (. .))"
    assert list(score(gold, gold, 2).rows["sentence"]) == [1]
    assert score(gold, "(S (N a) (. .))", 2).summary["f1"] == 100


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (GOOD + "(S (N a) (V c))", r"sentence 2, at word 2 .*gold:2 has 'b', test:2 has 'c'"),
        (GOOD + "(S (N a))", "test:2 has no more words"),
        (GOOD, "gold has 2 trees and test has 1; the first without a partner is at gold:2"),
        ("(N x)\n" + GOOD * 2, "has 3; the words first differ in sentence 1"),
    ],
)
def test_the_first_difference_is_shown(test, message):
    with pytest.raises(WorkbenchError, match=message):
        score(GOOD * 2, test)


def test_the_signature_follows_settings_and_data_but_not_layout():
    signature = score(GOOD, GOOD).signature
    assert score("( (S\n (NP-SBJ (N a))\n (V b)))", GOOD).signature == signature
    assert score(GOOD, GOOD, 40).signature != signature
    assert score("(S (N a) (V b))", GOOD).signature != signature


def rows(matched):
    return pd.DataFrame({"matched": matched, "gold": 20, "test": 20})


def test_identical_output_gives_p_of_1_and_a_clear_gain_a_small_one():
    base = np.random.default_rng(0).integers(10, 19, 200)
    pairs = [(rows(base), rows(base)), (rows(base), rows(base + 1))]
    assert p_values(F1, pairs) == [1, 1 / 10_001]


def test_p_equals_the_exact_permutation_value():
    # Of the 32 ways to swap five equal gains, two keep the whole gap.
    assert p_values(F1, [(rows([10] * 5), rows([12] * 5))])[0] == pytest.approx(2 / 32, abs=0.01)


def test_p_values_are_uniform_under_the_null_hypothesis():
    random = np.random.default_rng(1)
    first, second = random.binomial(20, 0.7, 150), random.binomial(20, 0.8, 150)
    p = [
        p_values(
            F1,
            [(rows(np.where(swap, first, second)), rows(np.where(swap, second, first)))],
            seed,
            400,
        )[0]
        for seed, swap in enumerate(random.random((600, 150)) < 0.5)
    ]
    assert 0.025 < np.mean(np.array(p) < 0.05) < 0.075


def test_the_interval_has_the_width_that_theory_gives():
    matched = np.random.default_rng(2).binomial(20, 0.75, 400)
    ((low, high),) = intervals(F1, [rows(matched)])
    assert high - low == pytest.approx(2 * 1.96 * (5 * matched).std() / 20, rel=0.05)
    assert low < 5 * matched.mean() < high


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
