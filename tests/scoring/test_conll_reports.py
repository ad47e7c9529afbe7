"""Treebanks of CoNLL files, and the scores and error reports of such files."""

import json

import pytest
from helpers import FAULTS
from toy_dependencies import edited, treebank, write_treebank
from udtools import udeval

import workbench

GOLD = """\
1 a _ X _ _ 3 amod _ _
2 b _ VERB _ _ 0 root _ _
3 c _ NOUN _ _ 2 obj:x _ _
4 d _ NOUN _ _ 2 obl _ _
5 . _ PUNCT _ _ 2 punct _ _
"""
TEST = """\
1 a _ X _ _ 2 amod _ _
2 b _ VERB _ _ 0 root _ _
3 c _ X _ _ 2 obj _ _
4 d _ NOUN _ _ 3 nmod _ _
5 . _ PUNCT _ _ 4 punct _ _
"""


def report(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


def test_relations_that_differ_in_case_or_subtype(run):
    files = FAULTS / "relations.gold.conllu", FAULTS / "relations.test.conllu"
    plain = run("eval", *files, "--json")
    assert json.loads(plain.stdout)["las"] == 0 and "ROOT against root" in plain.stderr
    assert "not the official figure" in plain.stderr
    official = run("eval", *files, "--ud", "--json")
    assert json.loads(official.stdout)["las"] == 50 and "official" not in official.stderr


def test_ud_scores_are_the_official_scorers(run, file):
    gold = treebank(30)
    test = edited(gold, 7, lambda name: {"nsubj:agent": "nsubj", "amod": "nmod"}.get(name, name))
    test = edited(test, 3, lambda tag: tag.replace("DET", "PRON"))
    rows = [line.split("\t") for line in test.split("\n")]
    for row, before in zip(rows[1:], rows, strict=False):
        if row[3:4] == ["PUNCT"]:
            row[6] = before[0]
    files = file(gold, "gold"), file("\n".join(map("\t".join, rows)), "test")
    ours = report(run, "eval", *files, "--ud")
    official = udeval.evaluate(*map(udeval.load_conllu_file, files))
    for key in ("uas", "las", "upos"):
        assert ours[key] == pytest.approx(100 * official[key.upper()].f1) and ours[key] < 100


def test_errors_by_class_relation_length_and_projectivity(run, file):
    files = file(GOLD, "gold"), file(TEST, "test")
    found = report(run, "errors", *files, "--ud")
    assert [row["errors"] for row in found["classes"]] == [2, 0, 1]
    assert {row["relation"]: row["errors"] for row in found["relations"]} == {
        **dict.fromkeys(["amod", "obl", "punct"], 1),
        **dict.fromkeys(["root", "obj"], 0),
    }
    by_length = [
        (row["gold"], row["test"], row["las"], row["precision"]) for row in found["lengths"]
    ]
    assert by_length == [
        (1, 1, 100, 100),
        (1, 4, 100, 25),
        (2, 0, 0, None),
        (1, 0, 0, None),
        (0, 0, None, None),
    ]
    assert [(row["gold"], row["test"]) for row in found["projectivity"]] == [(4, 5), (1, 0)]
    assert [(row["gold"], row["test"]) for row in found["tag_confusions"]] == [("NOUN", "X")]
    assert [row["errors"] for row in report(run, "errors", *files)["classes"]] == [1, 1, 1]


def test_examples_of_wrong_arcs(run, file):
    files = file(GOLD, "gold"), file(TEST, "test")
    shown = run("errors", *files, "--label", "obl").stdout
    assert "make 'd' (4) obl of 'b' (2), not nmod of 'c' (3)" in shown and shown.count("\n× ") == 3
    assert "make 'd'" in run("errors", *files, "--ud", "--label", "obl:arg").stdout
    assert "No sentence" in run("errors", *files, "--ud", "--class", "wrong relation").stdout
    assert "1,both wrong,4," in run("errors", *files, "--sentence", 1, "--csv").stdout
    assert workbench.errors(*files, examples=1)["gold"][0][0] == {
        "word": "a",
        "head": 3,
        "relation": "amod",
    }


def test_compare_counts_fixed_and_broken_arcs(run, file):
    gold = file((GOLD + "\n") * 12, "gold")
    found = report(run, "compare", gold, file((TEST + "\n") * 12, "test"), gold, "--ud")
    _, better = found["results"]
    assert better["difference"] == better["las_difference"] == better["uas_difference"] == 60
    assert better["p_value"] < 0.002 and better["uas_p_value"] < 0.002
    assert {row["label"]: row["fixed"] for row in found["labels"]} == dict.fromkeys(
        ["amod", "obl", "punct"], 12
    )


def test_a_release_of_ud_is_a_treebank(run, tmp_path, file):
    bank = write_treebank(tmp_path / "UD_Toy", ("train", "test"))
    file("wugus (zibt) daxum\n", "UD_Toy/xx_toy-ud-train.txt")
    file("<treebank/>", "UD_Toy/stats.xml")
    file(treebank(5), "UD_Toy/xx_toy-ud-train-b.conllu")
    assert report(run, "stats", f"{bank}:train")["sentences"] == 125
    whole = run("stats", bank, "--json")
    assert json.loads(whole.stdout)["sentences"] == 165 and "stats.xml" in whole.stderr
    assert "no dev part" in run("stats", f"{bank}:dev", status=1).stderr
    result = run("ablate", bank, "--variant", "h=1")
    assert "has no dev part" in result.stderr and "LAS" in result.stdout


def test_one_file_is_divided_by_rule(run, file):
    path = file(treebank(30), "all.conllu")
    assert [report(run, "stats", f"{path}:{part}")["sentences"] for part in ("train", "dev")] == [
        24,
        3,
    ]


def test_a_broken_sentence_can_be_skipped(run, file):
    broken = file("\n".join([GOLD, GOLD.replace("4 d", "7 d"), GOLD]), "broken")
    assert "broken:10: expected word 4" in run("stats", broken, status=1).stderr
    whole = file("\n".join([GOLD] * 3), "whole")
    assert report(run, "eval", broken, whole, "--skip-bad")["sentences"] == 2
    found = report(run, "errors", whole, broken, "--skip-bad", "--ud")
    assert (found["failed"], found["las"]) == (1, pytest.approx(200 / 3))


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("eval sample:dev sample:dev --ud", "--ud is for CoNLL files"),
        ("ablate sample --ud", "--ud is for CoNLL files"),
        ("eval gold gold --ud --punctuation X", "--ud counts every word"),
        ("ablate --variant mst,rerank", "rerank needs a parser of phrases"),
        ("ablate --variant mst&km03", "cannot vote together"),
        ("ablate --variant mst,beam=4", "takes no item 'beam'"),
    ],
)
def test_what_makes_no_sense_is_refused(run, file, tmp_path, monkeypatch, command, message):
    file(GOLD, "gold")
    monkeypatch.chdir(tmp_path)
    assert message in run(*command.split(), status=2).stderr


def test_a_grammar_parses_the_words_of_conllu(run, model_file):
    assert "-RRB-" in run("parse", model_file, "--input", "conllu", stdin=treebank(9)).stdout
