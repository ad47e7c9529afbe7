import csv
import io
import json
from collections import Counter

import pytest
from helpers import SAMPLE
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.corpora.reader import read_string
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.scoring.brackets.spans import Bracket, crosses
from workbench.scoring.errors.diagnosis import BracketCase
from workbench.scoring.errors.edits import find_edits
from workbench.scoring.errors.roles import PENN_ROLES
from workbench.tasks.comparison import Comparison, System
from workbench.tasks.phrases import PhraseTask


def case_of(gold, test):
    scorer = BracketScorer(read_string(gold))
    return BracketCase(
        1, scorer.gold()[0], scorer.score_corpus(read_string(test)).parses[0], PENN_ROLES
    )


def check_edits(gold, test, edits):
    """Each edit is one of its kind and leaves a tree, and together they mend every error once."""
    state = Counter(test)
    for edit in edits:
        after = Counter(edit.result)
        assert not any(crosses(one, other) for one in after for other in after)
        lost, gained = list((state - after).elements()), list((after - state).elements())
        span = edit.start, edit.end
        if edit.kind == "move":
            assert all({b.start, b.end} & {*span} for b in lost + gained)
        else:
            new_label = edit.target if edit.kind == "relabel" else edit.node
            assert lost == [Bracket(edit.node, *span)] * (edit.kind != "insert")
            assert gained == [Bracket(new_label, *span)] * (edit.kind != "delete")
        state = after
    assert state == Counter(gold)
    assert Counter(b for edit in edits for b in edit.missing) == Counter(gold) - Counter(test)
    assert Counter(b for edit in edits for b in edit.extra) == Counter(test) - Counter(gold)


@st.composite
def bracketings(draw, start, end):
    """Brackets over a span, parents first."""
    own = [
        Bracket(label, start, end) for label in draw(st.lists(st.sampled_from("AB"), max_size=2))
    ]
    if end - start == 1:
        return own
    split = draw(st.integers(start + 1, end - 1))
    return own + draw(bracketings(start, split)) + draw(bracketings(split, end))


@settings(max_examples=settings().max_examples * 3)
@given(st.integers(1, 8), st.data())
def test_edits_turn_any_tree_into_any_other(length, choices):
    gold, test = (choices.draw(bracketings(0, length)) for _ in range(2))
    check_edits(gold, test, find_edits(gold, test, ["T"] * length))


def test_edits_and_classes_account_for_every_bracket_on_craft(data):
    scorer = BracketScorer(read_corpus([data / "evalb/craft.gld"]))
    score = scorer.score_corpus(read_corpus([data / "evalb/craft-markov.tst"]))
    (diagnosis,) = Comparison(PhraseTask(), scorer, [System("markov", score, {})], 0).diagnoses
    for case in diagnosis.cases:
        check_edits(case.gold.brackets, case.test.brackets, [error.edit for error in case.errors])
    total = diagnosis.score.summary
    wrong = total["gold_brackets"] + total["test_brackets"] - 2 * total["matched_brackets"]
    costs = {record["class"]: record["brackets"] for record in diagnosis.classes()}
    assert sum(costs.values()) == wrong
    assert costs["other"] < 0.15 * wrong < costs["PP attachment"]


def attached(phrase):
    """The phrase under the verb, and under the object of a preposition."""
    low = f"(VP (VB a) (PP (IN b) (NP (NP (NN c)) {phrase})))"
    return f"(VP (VB a) (PP (IN b) (NP (NN c))) {phrase})", low


PAIRS = {
    "PP attachment": attached("(PP (IN d) (NP (NN e)))"),
    "NP attachment": attached("(NP (DT d) (NN e))"),
    "VP attachment": attached("(VP (VBG d) (NP (NN e)))"),
    "clause attachment": attached("(SBAR (IN d) (S (NN e) (VBD f)))"),
    "modifier attachment": attached("(ADVP (RB d))"),
    "parenthetical": attached("(PRN (-LRB- d) (NN e) (-RRB- f))"),
    "coordination": (
        "(NP (NP (NN a)) (PP (IN b) (NP (NP (NN c)) (CC d) (NP (NN e)))))",
        "(NP (NP (NP (NN a)) (PP (IN b) (NP (NN c)))) (CC d) (NP (NN e)))",
    ),
    "NP-internal structure": ("(NP (NML (NN a) (NN b)) (NN c))", "(NP (NN a) (NN b) (NN c))"),
    "single-word phrase": ("(VP (ADVP (RB a)) (VB b))", "(VP (RB a) (VB b))"),
    "different label": ("(ADJP (RB a) (JJ b))", "(ADVP (RB a) (JJ b))"),
    "unary": ("(S (VP (TO a) (VB b)))", "(VP (TO a) (VB b))"),
    "other": ("(S (NN a) (VP (VB b) (NN c)))", "(S (NN a) (VB b) (NN c))"),
    "failed parse": ("(S (NN a) (VB b))", "(())"),
}


@pytest.mark.parametrize("name", PAIRS)
def test_each_class_is_one_error(name):
    gold, test = PAIRS[name]
    for case in [case_of(gold, test)] + ([case_of(test, gold)] if test != "(())" else []):
        assert [(kind, edit.cost) for kind, edit in case.errors] == [(name, case.wrong)]


@pytest.fixture
def files(file):
    pairs = [PAIRS[name] for name in ("PP attachment", "different label", "unary")]
    gold, test = zip(*pairs, strict=True)
    other = [gold[0], test[1].replace("JJ", "VBN"), "(S (S (S (VP (TO a) (VB b)))))"]
    return [
        file("\n".join(trees), name)
        for name, trees in (("gold", gold), ("one", test), ("two", other))
    ]


def test_the_tables(run, files):
    found = json.loads(run("errors", *files[:2], "--json").stdout)
    assert (found["gold_brackets"], found["missing"], found["extra"]) == (8, 3, 3)
    top = found["classes"][0]
    assert (top["class"], top["brackets"], top["f1_if_fixed"]) == ("PP attachment", 3, 80)
    assert found["label_confusions"] == [
        {"gold": "ADJP", "test": "ADVP", "count": 1, "example": "a b"}
    ]
    assert "NP → NP PP" in [row["rule"] for row in found["invented_rules"]]
    assert "VP → VB PP PP" in [row["rule"] for row in found["missed_rules"]]
    assert {row["label"]: row["recall"] for row in found["labels"]}["PP"] == 50
    assert found["lengths"][0]["f1"] == found["f1"]
    tags = json.loads(run("errors", files[0], files[2], "--json").stdout)["tag_confusions"]
    assert tags == [{"gold": "JJ", "test": "VBN", "count": 1, "example": "b"}]


@pytest.mark.parametrize(("command", "count"), [("errors", 2), ("compare", 3)])
def test_every_table_comes_as_text_and_csv(run, files, command, count):
    everything = json.loads(run(command, *files[:count], "--json").stdout)
    for name, records in everything.items():
        if isinstance(records, list):
            chosen = command, *files[:count], "--table", name
            assert len(list(csv.DictReader(io.StringIO(run(*chosen, "--csv").stdout)))) == len(
                records
            )
            assert max(map(len, run(*chosen).stdout.splitlines())) <= 80


def test_examples_read_without_colour(run, files):
    output = run("errors", *files[:2], "--class", "pp", columns=120).stdout
    assert "(VP a (-PP b (NP c) -) (PP d (NP e)))" in output
    assert "(VP a (+PP b (×NP (NP c) (PP d (NP e)) ×) +))" in output
    assert "move PP 'd e' from NP 'c' to VP 'a b c'" in output and "Sentence 2" not in output
    assert "×NP" in run("errors", *files[:2], "--sentence", 1, "--trees").stdout
    assert run("errors", *files[:2], "--label", "ADJP").stdout.startswith("Sentence 2:")
    assert "no number 9" in run("errors", *files[:2], "--sentence", 9, status=1).stderr


def test_compare_counts_what_was_fixed_and_broken(run, files):
    found = json.loads(run("compare", *files, files[1], "--json").stdout)
    assert [result["name"] for result in found["results"]] == ["one", "two", "one"]
    assert found["results"][2]["p_value"] == 1
    changes = {row["class"]: (row["fixed"], row["broken"]) for row in found["classes"]}
    assert changes == {"PP attachment": (3, 0), "unary": (1, 2)}
    assert [row["sentence"] for row in found["sentences"]] == [1, 3]
    assert "Holm" in run("compare", *files, files[1]).stdout.replace("\n", "")


def test_explained_rules_add_up_to_the_gap(run, model_file):
    corpus = json.loads(run("explain", model_file, SAMPLE / "dev", "--exact", "--json").stdout)
    causes = {row["cause"]: row["sentences"] for row in corpus["causes"]}
    assert sum(causes.values()) == 60 and causes["search missed a likelier tree"] == 0
    preferred = [row for row in corpus["sentences"] if row["cause"].startswith("the model prefers")]
    assert len(preferred) > 3
    for row in preferred:
        found = json.loads(
            run(
                "explain", model_file, SAMPLE / "dev", "--sentence", row["sentence"], "--json"
            ).stdout
        )
        gap = found["chosen_log_probability"] - found["gold_log_probability"]
        assert sum(rule["effect"] for rule in found["rules"]) == pytest.approx(gap, abs=1e-9)
        assert gap == pytest.approx(row["gap"]) and gap > -1e-4


def test_explain_names_what_the_grammar_lacks(run, model_file):
    found = json.loads(run("explain", model_file, "(X (PRP She) (VBD left))", "--json").stdout)
    assert found["gold_log_probability"] is None and "needs a rule" in found["cause"]
    assert ("X^ROOT → PRP VBD", 0) in [(rule["rule"], rule["count"]) for rule in found["rules"]]
    assert (
        "Verdict: gold needs a rule"
        in run("explain", model_file, "(X (PRP She) (VBD left))").stdout
    )
