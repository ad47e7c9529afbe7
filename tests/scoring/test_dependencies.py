import json
from xml.etree import ElementTree

import conllu
import pytest
from helpers import SAMPLE, trees
from hypothesis import given

from workbench.trees.dependencies import implied_dependencies, non_projective, structure_faults
from workbench.trees.heads import default_head_rules

LOW = "(S (NP (PRP I)) (VP (VBD saw) (NP (NP (NNS men)) (PP (IN with) (NP (NNS hats))))) (. .))"
HIGH = "(S (NP (PRP I)) (VP (VBD saw) (NP (NNS men)) (PP (IN with) (NP (NNS hats)))) (. .))"


def test_conllu_output_reads_in_the_conllu_package(run):
    (sentence,) = conllu.parse(run("transform", "-", "--to", "conllu", stdin=LOW).stdout)
    assert [(token["head"], token["deprel"]) for token in sentence] == [
        *((2, "S:VP:NP"), (0, "root"), (2, "VP:VBD:NP")),
        *((3, "NP:NP:PP"), (4, "PP:IN:NP"), (2, "S:VP:.")),
    ]
    everything = conllu.parse(run("transform", SAMPLE, "--to", "conllu").stdout)
    assert len([sentence.to_tree() for sentence in everything]) == 300


@given(trees())
def test_implied_dependencies_are_projective_trees(tree):
    tokens = implied_dependencies(tree, default_head_rules())
    assert [token.word for token in tokens] == tree.words()
    assert not structure_faults(tokens) and not non_projective(tokens)


def test_attachment_scores_of_trees(run, file):
    files = file(f"{LOW}\n{LOW}", "gold"), file(f"{HIGH}\n(())", "test")
    found = json.loads(run("eval", *files, "--dependencies", "--json").stdout)
    assert (found["uas"], found["las"], found["label_accuracy"]) == (40, 40, 40)
    assert (
        "|heads:" in found["signature"] and "UAS" in run("compare", *files, "--dependencies").stdout
    )
    by_type = json.loads(run("errors", *files, "--dependencies", "--json").stdout)["dependencies"]
    assert (by_type[0]["relation"], by_type[0]["wrong_heads"]) == ("NP:NP:PP", 2)


def test_ablate_adds_attachment_scores_within_80_columns(run):
    output = run("ablate", "--variant", "plain", "--variant", "v=2", "--dependencies").stdout
    assert (
        "UAS" in output and max(len(x) for x in output.splitlines() if "Signature" not in x) <= 80
    )


def test_uncovered_labels_are_reported_once(run, file):
    path, rules = file("(X (Y (A a) (B b)) (Z (A a) (B b)))\n" * 20), file("Y right\n", "rules")
    result = run("ablate", path, "--heads", rules, "--grid", "h=0,1 head-tag", "--dependencies")
    assert result.stderr.count("no head rule covers") == result.stderr.count("covers X, Z,") == 1


def conll(*rows):
    lines = [
        row
        if not row or row[0] == "#"
        else "{}\t{}\t_\t{}\t_\t_\t{}\t{}\t_\t_".format(*row.split())
        for row in rows
    ]
    return "\n".join(lines) + "\n"


GOLD = conll(
    "# text = au #",
    "1-2 au _ _ _",
    "1 à ADP 3 case",
    "2 le DET 3 det",
    "3 # SYM 0 root",
    "3.1 est AUX _ _",
    "4 ! PUNCT 3 punct",
    "",
)
TEST = conll("1 à ADP 2 case", "2 le DET 3 amod", "3 # SYM 0 root", "4 ! PUNCT 3 punct")


@pytest.mark.parametrize(
    ("options", "expected"), [([], (3, 200 / 3, 100 / 3)), (["--with-punctuation"], (4, 75, 50))]
)
def test_conll_files_are_scored(run, file, options, expected):
    files = file(GOLD.replace("\n", "\r\n").encode("utf-16"), "gold"), file(TEST, "test")
    found = json.loads(run("eval", *files, *options, "--json").stdout)
    assert (found["words"], found["uas"], found["las"]) == pytest.approx(expected)
    assert "UAS" in run("eval", *files, *options).stdout


@pytest.mark.parametrize(
    ("test", "message"),
    [
        (TEST.replace("le", "la"), "at word 2 (after 'à')"),
        (TEST + "\n" + TEST, "the first without a partner is at"),
        (TEST + TEST, "test:5: expected word 5, found '1'; a blank line"),
        (TEST.replace("\t2\t", "\tx\t"), "test:1: the head 'x'"),
        (LOW, "test:1: "),
    ],
)
def test_bad_conll_files(run, file, test, message):
    assert message in run("eval", file(GOLD, "gold"), file(test, "test"), status=1).stderr


def test_stats_finds_crossing_arcs_and_what_is_no_tree(run, file):
    crossing = conll("1 a X 3 x", "2 b X 0 root", "3 c X 2 x", "")
    broken = conll(
        "1 a X 2 x", "2 b X 1 x", "", "1 a X 0 x", "2 b X 0 x", "", "1 a X 0 x", "2 b X 7 x"
    )
    found = json.loads(run("stats", file(GOLD + crossing + broken), "--json").stdout)
    assert (found["sentences"], found["multiword_tokens"], found["empty_nodes"]) == (5, 1, 1)
    assert [arc["arc"] for arc in found["non_projective"]] == ["c → a (x)"]
    faults = ["no root; word 1 is in a cycle", "2 roots", "word 2 has no head in the sentence"]
    assert [row["fault"] for row in found["faults"]] == faults


def test_drawing_arcs_and_heads(run, file):
    assert run("draw", "(S (NP (DT a) (NN b)) (VP (VBD c)))", "--arcs").stdout.splitlines() == [
        "┌──▶ a  DT   NP:NN:DT",
        "├──▶ b  NN   S:VP:NP",
        "└──● c  VBD  root",
    ]
    assert "*VP[saw]" in run("draw", LOW, "--show-heads").stdout
    assert r"\depedge{3}{1}{case}" in run("draw", file(GOLD), "--to", "latex").stdout
    svg = ElementTree.fromstring(run("draw", LOW, "--arcs", "--to", "svg").stdout)
    assert sum(element.tag.endswith("path") for element in svg) == 5
