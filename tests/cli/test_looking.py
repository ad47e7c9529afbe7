import json
from xml.etree import ElementTree

import nltk.tgrep
import pytest
from helpers import SAMPLE, trees
from hypothesis import given
from rich.cells import cell_len

import workbench
from workbench.reporting.drawing import as_forest, as_svg, as_text, figure_of

FIRST = """(S (NP-SBJ (N a)) (VP (V b) (NP (-NONE- *-1) (-NONE- 0))))
(S (NP-SBJ (N a)) (VP (V c) (NP (N d))))
(S (NP (N a) (V b)))
(S (N (V e)) (VPP (V b)))
"""
SECOND = "(S (VP (V new) (V b)))\n(S (NP-SBJ (N a)) (VP (V c) (NP (N d))))\n"


def test_stats(run, file):
    found = json.loads(run("stats", file(FIRST), file(SECOND, "second"), "--json").stdout)
    assert (found["trees"], found["tokens"], found["longest"], found["empty_elements"]) == (
        4,
        9,
        3,
        2,
    )
    assert found["function_tags"] == [{"function_tag": "SBJ", "count": 2, "share": 100}]
    assert found["unknown_words"] == [{"word": "new", "count": 1, "share": 20}]
    assert {row["rule"] for row in found["unseen_rules"]} == {"S → VP", "VP → V V"}
    assert run("stats", file(FIRST), "--table", "tags", "--csv").stdout.startswith(
        "tag,count,share\nV,5,"
    )
    assert "NP → N" in run("stats", file(FIRST)).stdout


def test_check(run, file):
    file(FIRST, "bank/train/a.mrg")
    bank = file(SECOND, "bank/dev/b.mrg").parent.parent
    slips = json.loads(run("stats", bank, "--check", "--json").stdout)["slips"]
    assert {(slip["kind"], slip["file"][-5:], slip["line"]) for slip in slips} == {
        ("one-off label", "a.mrg", 4),
        ("tag and phrase", "a.mrg", 4),
        ("same words, different tree", "a.mrg", 3),
        ("shared with training", "b.mrg", 2),
        ("bracketed in two ways", "a.mrg", 3),
        ("index without partner", "a.mrg", 1),
    }
    assert "'VPP' occurs once. Did you mean 'VP'?" in run("stats", bank, "--check").stdout


@pytest.mark.parametrize(
    "pattern", ["/^NP/ < PP", "VP << (IN < with)", "NN $, JJ", "the", "S !< VP"]
)
def test_search_counts_what_nltk_counts(run, pattern):
    parented = [nltk.ParentedTree.convert(tree) for tree in workbench.read_trees(SAMPLE / "dev")]
    expected = sum(map(len, nltk.tgrep.tgrep_positions(pattern, parented)))
    assert int(run("search", pattern, SAMPLE / "dev", "--count").stdout) == expected > 0


def test_search_output(run, file):
    path = file(FIRST)
    assert run("search", "VP < (NP < N)", path).stdout == f"{path}:2: (VP (V c) (NP (N d)))\n"
    assert run("search", "VP < (NP < N)", path, "--words").stdout == f"{path}:2: c d\n"
    assert "NP-SBJ" in run("search", "NP", path).stderr
    assert run("search", "NP < N", path, "--clean", "--count").stdout == "4\n"


@pytest.mark.parametrize(
    "pattern",
    ["NP <", "/(/", "NP <+(VP", "{tag!=%t} < {tag=%t}", "{tag=N,word=a}", "NP < =nowhere"],
)
def test_a_bad_pattern_is_a_usage_error(run, file, pattern):
    assert "bad tgrep pattern" in run("search", pattern, file(FIRST), status=2).stderr


def test_drawing_lines_up_wide_characters(run):
    assert run("draw", "(IP (N 我们) (V 喜欢) (P 。))").stdout.splitlines() == [
        "     ROOT",
        "      │",
        "      IP",
        " ┌────┴┬────┐",
        " N     V    P",
        " │     │    │",
        "我们  喜欢  。",
    ]


@given(trees())
def test_drawings_keep_every_label_and_word(tree):
    figure = figure_of(tree, lambda node: node.label.text)
    texts = sorted(filter(None, (text for n in tree.nodes() for text in (n.label.text, n.word))))
    lines = as_text(figure).split("\n")
    assert sorted(text for line in lines[::2] for text in line.split(" ") if text) == texts
    assert "─ " in as_text(figure, max(map(cell_len, lines)) - 1)
    svg = ElementTree.fromstring(as_svg([("", figure)]))
    assert sorted(element.text for element in svg if element.text) == texts
    forest = as_forest(figure).replace("{[}", "").replace("{]}", "")
    assert forest.count("[") == forest.count("]") == len(texts)


def test_draw_shows_each_step(run):
    output = run("draw", "(NP-SBJ (A a) (B b) (C c) (D d))", "--variant", "v=2,h=1").stdout
    stages = ["NP-SBJ", "cleaned", "annotated: v=2", "binarized", "<A|B|_>", "Markovized", "<B|_>"]
    positions = [output.index(stage) for stage in stages]
    assert positions == sorted(positions)
