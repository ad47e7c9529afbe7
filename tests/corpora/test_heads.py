import json

from helpers import FAULTS, SAMPLE, tree

import workbench
from workbench.trees.heads import HeadRules

MARKED = """(S (NP-SB (ART der) (NN-HD Glim)) (VVFIN-HD florpt) (NP-OA (ART den) (NN-HD Wug)))
(S (ADV gern) (VVFIN-HD zorpt) (NP-SB (NN-HD Wug) (NE Blick)))
"""


def heads_of(run, *arguments, stdin=None):
    lines = run("transform", *arguments, "--to", "conllu", stdin=stdin).stdout.splitlines()
    return [int(line.split("\t")[6]) for line in lines if line[:1].isdigit()]


def test_patterns_match_and_what_the_treebank_lacks_is_reported(run):
    trees = "(S (sn (spec (da el)) (grup.nom.ms (n glim))) (grup.verb (v florpa)))"
    options = ["--heads", FAULTS / "wildcard.heads"]
    assert heads_of(run, "-", *options, stdin=trees) == [2, 3, 0]
    assert "snn" in run("transform", "-", *options, "--to", "conllu", stdin=trees).stderr


def test_a_treebanks_own_marks_give_the_heads(run):
    assert heads_of(run, "-", stdin=MARKED) == [2, 3, 0, 5, 3, 2, 0, 2, 3]


def test_rules_proposed_from_marks_hold_without_them(run, file):
    rules = file(run("heads", file(MARKED)).stdout, "own.heads")
    unmarked = MARKED.replace("-HD", "")
    assert heads_of(run, "-", "--heads", rules, stdin=unmarked) == [2, 3, 0, 5, 3, 2, 0, 2, 3]


def test_proposed_rules_mostly_agree_with_collins_on_english(run, file):
    rules = file(workbench.heads(SAMPLE / "train"), "own.heads")
    proposed = heads_of(run, SAMPLE / "dev", "--heads", rules)
    usual = heads_of(run, SAMPLE / "dev")
    assert sum(map(int.__eq__, proposed, usual)) > 0.75 * len(usual)


def test_any_label_can_stand_in_proposed_rules(file):
    text = "(left (* a) (#x b)) (left (* a)) (%head (/x/ c) (any d))"
    rules = HeadRules(workbench.heads(file(text)))
    assert rules.head_of(tree("(left (#x b) (* a))").children[0]) == 1


def test_proposed_rules_do_icelandic_no_harm(run, data, file):
    treebank = data / "icepahc-modern"
    rules = file(run("heads", treebank).stdout, "own.heads")
    options = ["ablate", treebank, "--variant", "v=2,h=1,binarize=head,head-tag", "--json"]
    with_rules, without = (
        json.loads(run(*options, *more).stdout)["results"][0]["f1"]
        for more in (["--heads", rules], [])
    )
    assert with_rules >= without
