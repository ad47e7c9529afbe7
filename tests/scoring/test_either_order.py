"""Swapping two inputs swaps the result, and changes nothing else."""

import json

import pytest
from helpers import FAULTS, SAMPLE
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.scoring.agreement.matching import match_sentences
from workbench.trees.tree import ROOT, Label, Tree


def report(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


def test_agreement_with_a_repeated_sentence(run):
    files = FAULTS / "repeated-a.mrg", FAULTS / "repeated-b.mrg"
    assert report(run, "agree", *files)["f1"] == report(run, "agree", *files[::-1])["f1"] == 100


SENTENCES = st.lists(st.lists(st.sampled_from("abc"), min_size=1, max_size=3), max_size=7)


@given(SENTENCES, SENTENCES)
def test_sentences_are_matched_alike_both_ways(first, second):
    a, b = (
        [Tree(ROOT, [Tree(Label("N"), (), word) for word in words]) for words in sentences]
        for sentences in (first, second)
    )
    forward, backward = match_sentences(a, b), match_sentences(b, a)
    assert forward.pairs == sorted(pair[::-1] for pair in backward.pairs)
    assert {(*each.first, None, *each.second) for each in forward.unmatched} == {
        (*each.second, None, *each.first) for each in backward.unmatched
    }


@pytest.mark.parametrize(
    ("gold", "test", "move"),
    [
        ("verb", "noun", "from NP 'the caviar' to VP 'ate the caviar'"),
        ("noun", "verb", "from VP 'ate the caviar' to NP 'the caviar'"),
    ],
)
def test_one_attachment_either_way(run, gold, test, move):
    files = FAULTS / f"spoon-{gold}.mrg", FAULTS / f"spoon-{test}.mrg"
    (error,) = report(run, "errors", *files, "--sentence", 1)["examples"][0]["errors"]
    assert (error["class"], error["edit"]) == ("PP attachment", f"move PP 'with a spoon' {move}")


def test_head_rules_that_know_no_tag_are_pointed_out(run):
    files = FAULTS / "classroom-verb.mrg", FAULTS / "classroom-noun.mrg"
    assert "head rules are for Penn's tags" in run("eval", *files, "--dependencies").stderr
    assert "head rules" not in run("eval", SAMPLE / "dev", SAMPLE / "dev", "--dependencies").stderr


def test_the_changes_by_class_add_up_to_each_rows_errors(tmp_path):
    workbench.ablate(variants=["h=0", "v=2,h=1"], out=tmp_path)
    before, after = (
        workbench.errors(tmp_path, row=row, table="classes").set_index("class")["brackets"]
        for row in (1, 2)
    )
    changes = workbench.compare(tmp_path, table="classes").set_index("class")
    assert changes["reclassed"].any() and changes["reclassed"].sum() == 0
    for name, row in changes.iterrows():
        assert (row["before"], row["after"]) == (before[name], after[name])
        assert row["before"] - row["net"] + row["reclassed"] == row["after"]
    assert before.drop(changes.index).to_dict() == after.drop(changes.index).to_dict()
