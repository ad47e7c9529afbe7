"""Shift-reduce recognition with a written grammar, and rules with optional parts."""

import json
from itertools import product

import pytest
from helpers import REPOSITORY
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.chart.memory import ChartMemory
from workbench.models.grammar.shared.cfg import Cfg, Rule, Word
from workbench.models.grammar.written.model import CfgModel
from workbench.models.grammar.written.reader import read_grammar
from workbench.models.grammar.written.recognizer import Recognizer
from workbench.models.grammar.written.writer import rule_text
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence

GARDEN_PATH = REPOSITORY / "docs/grammars/garden-path.pcfg"
PARTS = st.lists(st.sampled_from([*"SA", *map(Word, "ab")]), max_size=3).map(tuple)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.sampled_from("SA"), PARTS), min_size=2, max_size=5))
def test_the_search_ends_and_accepts_what_cky_does(pairs):
    rules = [Rule(*pair) for pair in pairs]
    grammar = Cfg("g", "S", [], False).with_rules([Rule("S", (Word("a"),)), *rules])
    compiled = CfgModel(grammar).compiled
    for words in (words for length in (1, 2, 3) for words in product("ab", repeat=length)):
        is_good = bool(compiled.parses(Sentence(words), ChartMemory(10**9)))
        outcome = Recognizer(grammar, words).search(10**6).outcome
        assert outcome == ("accepted" if is_good else "rejected")


def test_conflicts_dead_ends_and_backtracking_are_shown(run, file):
    grammar = file("S -> B 'c'\nA -> 'b'\nB -> 'b'")
    found = json.loads(run("chart", grammar, "b c", "--shift-reduce", "--json").stdout)
    assert [(step["stack"], step["action"], step["conflict"]) for step in found["search"]] == [
        ("", "shift", ""),
        ("b", "reduce A → 'b'", "reduce-reduce, shift-reduce"),
        ("A", "shift", ""),
        ("A c", "dead end: backtrack to step 2", ""),
        ("b", "reduce B → 'b'", "shift-reduce"),
        ("B", "shift", ""),
        ("B c", "reduce S → B 'c'", ""),
        ("S", "accept", ""),
    ]
    assert (found["outcome"], found["search_steps"], len(found["steps"])) == ("accepted", 8, 5)


def test_a_rejected_sentence_and_the_limit(run):
    command = ["chart", GARDEN_PATH, "the horse past", "--shift-reduce"]
    assert "rejected after" in run(*command).stdout
    found = json.loads(run(*command, "--max-steps", 7, "--json").stdout)
    assert (found["outcome"], len(found["search"]), found["steps"]) == ("stopped", 7, [])
    assert found["cky_steps"] == 4


def test_brackets_with_spaces_are_words(run, file):
    assert "accepted" in run("chart", file("S -> ( S ) | a"), "( ( a ) )", "--shift-reduce").stdout


def test_a_tree_gets_its_own_actions(run, file, model_file):
    grammar = file("S -> NP-pl 'hunt'\nNP-pl -> 'owls'")
    result = run("chart", grammar, "(S (NP-pl bats) hunt)", "--shift-reduce", "--json")
    assert [step["action"] for step in json.loads(result.stdout)["steps"]] == [
        *("shift", "reduce NP-pl → bats", "shift", "reduce S → NP-pl hunt", "accept")
    ]
    assert "lacks NP-pl → 'bats'" in result.stderr
    shown = run("chart", model_file, "(S (NP (NN a)) (VP (VB b)))", "--shift-reduce").stdout
    assert "reduce S → NP VP" in shown and "LRB" not in shown
    assert json.loads(run("chart", grammar, "(S owls hunt)", "--json").stdout)["words"] == [
        *("owls", "hunt")
    ]


@pytest.mark.parametrize(
    ("rule", "forms"),
    [
        ("S -> (A) B", ["A B", "B"]),
        ("S -> (A)(A B) B # why", ["A A B B", "A B", "A B B", "B"]),
        ("S -> (A | 'the') B | A", ["A B", "'the' B", "B", "A"]),
        ("S -> S (A) | B", ["S A", "B"]),
        ("S -> S (A S) | B", ["S A S", "B"]),
        ("S -> B (')')", ["B '-RRB-'", "B"]),
        ("S -> ( S ) | A", ["'-LRB-' S '-RRB-'", "A"]),
    ],
)
def test_optional_parts_are_written_out(rule, forms):
    rules = read_grammar(f"{rule}\nA -> 'a'\nB -> 'b'", "g").rules_of["S"]
    assert sorted(rule_text(each).removeprefix("S → ") for each in rules) == sorted(forms)


@pytest.mark.parametrize("rule", ["S -> (a) b (0.6) | c (0.4)", "S -> (a) b 0.6 | c 0.4"])
def test_the_forms_share_the_probability(rule):
    assert [each.probability for each in read_grammar(rule, "g").rules] == [0.3, 0.3, 0.4]


@pytest.mark.parametrize(
    ("rule", "error"),
    [
        ("S -> (S) | a", "are words"),
        ("F -> (E) | a\nE -> F", "are words"),
        ("S -> (S) S | a", "are words"),
        ("S -> (a (b)) c", "no optional part"),
        ("S -> " + "(a) " * 20, "too many"),
    ],
)
def test_doubtful_brackets_are_refused(rule, error):
    with pytest.raises(WorkbenchError, match=f"g:1: .*{error}"):
        read_grammar(rule, "g")
