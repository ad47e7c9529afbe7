"""Graphs are read whole, or refused with their place."""

import json

import penman
import pytest
from graphs import graph, roots
from helpers import MEANINGS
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


@pytest.mark.parametrize("text", ["(S (NP a/b))", "(s / (N a))", "# sent_id = 1\n1\ta", "( (S a))"])
def test_trees_are_not_taken_for_graphs(text):
    assert not looks_like_penman(text)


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
