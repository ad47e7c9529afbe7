"""Graphs are read whole, or refused with their place."""

import json

import penman
import pytest
from graphs import graph, roots
from helpers import MEANINGS, train
from hypothesis import given

import workbench
from workbench.corpora.loading import read_corpus
from workbench.formats.graphs import graph_text, looks_like_penman
from workbench.trees.graphs import GraphTree

GOOD = "# ::snt It rains .\n(r / rain-01)\n\n"


@given(roots(("go-02", "春", "a.b"), ("ARG0", "op1", "mod-of"), ("-", '"a (b) \\" # :c"', "1.5")))
def test_a_graph_reads_back(root):
    comments = ["# ::id a.1 ::date today", "# ::snt (So) # it is ::", "# a note"]
    found = graph(graph_text(GraphTree(root, comments)))
    assert (found.root, found.comments) == (root, comments)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("(a / go\n  :ARG0 (b / boy)\n", 5, "lacks a closing bracket"),
        ("(a / go)\n  :ARG0 (b / boy))\n", 6, "has ended before ':ARG0"),
        ("(a / go\n  :ARG0 (a / boy))\n", 6, "two nodes have the variable a"),
        ("(a / go\n  :ARG0 (b))\n", 6, "(b) has no concept"),
        ("(a / go\n  :ARG0)\n", 6, "nothing follows the role :ARG0"),
        ("(a / go\n  :ARG0 (c / )\n  :ARG1 (cc / cat))\n", 6, "(c) has no concept"),
        ("(a / go\n  :ARG0\n  :mod (b / x :ARG0 a))\n", 6, "nothing follows the role :ARG0"),
        ("(a / go\n  boy)\n", 6, "not PENMAN notation"),
        ("", 5, "has no graph"),
    ],
)
def test_a_broken_graph_has_its_line_and_can_be_skipped(run, file, text, line, cause):
    path = file(f"{GOOD}# ::snt Go .\n{text}\n{GOOD}", "bank.txt")
    message = " ".join(run("stats", path, status=1).stderr.split())
    assert f"bank.txt:{line}" in message and cause in message
    skipped = run("transform", path, "--skip-bad")
    assert skipped.stdout == GOOD * 2 and f"bank.txt:{line}" in "".join(skipped.stderr.split())


@pytest.mark.parametrize(
    "text", ["(S (NP a/b))", "(NP / a)", "# sent_id = 1\n1\ta", "# ::id 1\n( (S (N a)))"]
)
def test_trees_are_not_taken_for_graphs(text):
    assert not looks_like_penman(text)


@pytest.mark.parametrize("text", ["(ç / çocuk)", "(X1 / go-02)", "(X / go-02 :polarity -)"])
def test_any_variable_starts_a_graph(text):
    assert graph(text).root.variable == text[1:].split()[0]


def test_trees_and_graphs_are_not_read_together(run, file):
    graphs, trees = file(GOOD, "graphs"), file("(S (N a))", "trees")
    assert "beside graphs" in run("transform", graphs, trees, status=1, columns=500).stderr
    assert "PENMAN" in run("transform", trees, graphs, status=1).stderr
    refusal = run("ablate", "--train", trees, "--test", graphs, "--variant", "plain", status=1)
    assert "is a model of phrases" in " ".join(refusal.stderr.split())


def test_an_identifier_without_a_graph_is_not_given_to_the_next(run, file):
    result = run("stats", file("# ::id 2\n\n# ::id 3\n" + GOOD), status=1, columns=500)
    assert "has no graph" in result.stderr


def test_odd_comments_and_loose_variables_are_kept_or_reported(run, file):
    result = run("transform", file("(a / go\n  # why\n  :ARG0 b2)\n# the end\n"), columns=500)
    assert result.stdout == "# why\n(a / go\n    :ARG0 b2)\n\n"
    assert "no node has the variable b2" in result.stderr and "at its end" in result.stderr


def test_metadata_slices_the_scores(run, file):
    path = file(f"# ::id 1 ::lang de ::x y\n{GOOD}# ::lang tr\n{GOOD}")
    score = json.loads(run("eval", path, path, "--by", "comment:lang", "--json").stdout)
    assert [each["slice"] for each in score["slices"]] == ["de", "tr"]


def test_a_failed_parse_is_not_trained_on():
    failed = "# ::snt a\n# ::failure too long\n(a / amr-empty)\n\n"
    assert train(failed + GOOD, "nearest-graph").model.describe() == {"graphs": 1}


def test_a_graph_in_pieces_is_refused():
    loose = penman.Graph([("a", ":instance", "x"), ("b", ":instance", "y")])
    with pytest.raises(workbench.WorkbenchError, match="disconnected"):
        workbench.evaluate([loose], [loose])


def test_stats_counts_the_parts_of_graphs(run, file):
    path = file("# ::snt a b\n(w / want-01 :polarity - :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))")
    counts = json.loads(run("stats", path, "--json").stdout)
    assert [counts[key] for key in ("nodes", "edges", "attributes", "reentrancies")] == [3, 3, 1, 1]


def test_a_node_with_two_parents_is_drawn_once(run):
    drawing = run("draw", MEANINGS / "train.amr", "--sentence", 1).stdout
    assert drawing.count("b/boy") == 2 and drawing.count("→ b/boy") == 1


def test_python_has_the_graphs_of_the_penman_library():
    graphs = workbench.read_trees(MEANINGS / "train.amr")
    assert graphs == penman.load(MEANINGS / "train.amr")
    assert graphs[0].metadata == {"id": "train.1", "snt": "The boy wants to go ."}
    assert workbench.evaluate(MEANINGS / "train.amr", graphs).summary["smatch"] == 100


@pytest.mark.parametrize("bank", ["little-prince", "bio-amr"])
def test_a_real_bank_is_written_as_the_library_reads_it(data, bank):
    path = data / bank / "dev.txt"
    written = penman.loads("".join(map(graph_text, read_corpus([path]).trees)))
    expected = penman.load(path, encoding="utf-8")
    assert written == expected
    assert [each.metadata["snt"] for each in written] == [each.metadata["snt"] for each in expected]
