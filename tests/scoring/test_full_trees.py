"""Scores of function tags, empty elements and antecedents."""

import json

import pytest
from helpers import FAULTS, tree

from workbench.trees.traces import empty_elements

PENN = """(S (NP-SBJ (NP (N owls)) (SBAR (WHNP-1 (W that))
  (S (NP-SBJ-2 (-NONE- *T*-1)) (VP (V were) (VP (V seen) (NP (-NONE- *-2))))))) (VP (V left)))"""
CHAIN = """(S (NP-SBJ (NP (N owls)) (SBAR (WHNP-1 (W that))
  (S (NP-SBJ-1 (-NONE- *T*)) (VP (V were) (VP (V seen) (NP-1 (-NONE- *))))))) (VP (V left)))"""


def antecedents(text):
    return [
        (each.kind, each.leaf.start, each.antecedent and each.antecedent[1:3])
        for each in empty_elements(tree(text))
    ]


def test_an_index_on_the_element_points_to_one_node():
    assert antecedents(PENN) == [("*T*", 2, (1, 2)), ("*", 4, (2, 2))]


def test_an_index_on_the_phrase_points_to_the_head_of_its_chain():
    assert antecedents(CHAIN) == [("*T*", 2, (1, 2)), ("*", 4, (1, 2))]
    without_words = CHAIN.replace("(W that)", "(-NONE- *0*)")
    assert antecedents(without_words) == [("*0*", 1, None), ("*T*", 1, (1, 1)), ("*", 3, (1, 1))]


def test_gapping_is_no_antecedent():
    assert antecedents("(S (NP=1 (N a)) (NP (-NONE- *-1)))") == [("*", 1, None)]


@pytest.fixture
def score(run, file):
    def scored(gold, test, *options):
        files = file(gold, "gold.mrg"), file(test, "test.mrg")
        return json.loads(run("eval", *files, "--functions", "--empty", "--json", *options).stdout)

    return scored


def test_swapped_roles_and_a_missing_subject_are_counted(score):
    texts = [(FAULTS / f"{name}-version.mrg").read_text() for name in ("first", "second")]
    scores = score(*texts)
    assert [scores[key] for key in ("f1", "functions_f1", "empty_f1")] == [100, 0, 0]
    by_tag = {row["function_tag"]: (row["gold"], row["test"]) for row in scores["function_tags"]}
    assert by_tag == {"SBJ": (1, 2), "OBJ": (1, 1), "TMP": (1, 0)}
    assert [(row["element"], row["gold"]) for row in scores["empty_kinds"]] == [("*pro*", 1)]


def test_only_matching_brackets_have_their_function_tags_scored(score):
    gold = "(S (NP-SBJ (D a) (N b)) (VP (V c) (PP-LOC-PRD (P d) (N e))))"
    scores = score(gold, "(S (D a) (NP-OBJ (N b)) (VP (V c) (PP-LOC-TMP-1 (P d) (N e))))")
    assert (scores["functions_precision"], scores["functions_recall"]) == (50, 50)


def test_of_repeated_brackets_the_alike_are_paired(score):
    scores = score("(S (NP (NP-TTL (N a))) (V b))", "(S (NP-TTL (N a)) (V b))")
    assert scores["functions_f1"] == 100


def test_the_numbers_of_indices_do_not_matter_but_their_targets_do(score):
    assert score(PENN, PENN.replace("-1", "-7"))["antecedent_f1"] == 100
    scores = score(PENN, PENN.replace("*-2", "*-1"))
    assert (scores["empty_f1"], scores["antecedent_f1"]) == (100, 50)


def test_an_element_may_be_on_either_side_of_punctuation(score):
    gold = "(S (V a) (NP (-NONE- *)) (, ,) (V b))"
    test = "(S (V a) (, ,) (NP (-NONE- *)) (V b))"
    assert score(gold, test)["empty_f1"] == 100
    assert score(gold, test, "--punctuation", "")["empty_f1"] == 0


def test_a_failed_parse_costs_its_elements(score):
    scores = score(f"{PENN}\n{PENN}", f"{PENN}\n(())")
    assert (scores["empty_recall"], scores["empty_precision"]) == (50, 100)


def test_the_signature_knows_other_function_tags(score):
    other = PENN.replace("SBJ", "OBJ")
    assert score(PENN, PENN)["signature"] != score(other, other)["signature"]


def test_trees_with_nothing_to_score_get_a_notice(run, file):
    path = file("(S (N a) (V b))")
    notices = run("eval", path, path, "--functions", "--empty").stderr
    assert "has a function tag" in notices and "has an empty element" in notices


def test_dependencies_are_refused(run):
    path = FAULTS / "relations.gold.conllu"
    assert "bracketed trees" in run("eval", path, path, "--empty", status=2).stderr


def test_comparisons_test_the_differences(run, file):
    gold = file(f"{PENN}\n" * 30, "gold.mrg")
    worse = file(f"{PENN.replace('SBJ', 'OBJ')}\n" * 30, "worse.mrg")
    report = json.loads(run("compare", gold, gold, worse, "--functions", "--json").stdout)
    row = report["results"][1]
    assert (row["difference"], row["functions_f1_difference"]) == (0, -100)
    assert row["functions_f1_p_value"] < 0.01 < row["p_value"]
    errors = json.loads(run("errors", gold, worse, "--functions", "--json").stdout)
    assert errors["function_confusions"] == [{"gold": "NP-SBJ", "test": "NP-OBJ", "count": 30}]
