"""Cutting phrases with gaps into parts, and joining them again."""

import pytest
from helpers import tree, trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.reader import read_string
from workbench.formats.discontinuous.export import export_text
from workbench.formats.writing import one_line
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.trees.gaps import Node, cut, gap_count, joined, numbered, raised
from workbench.trees.tree import ROOT, Label, leaf_of


@st.composite
def trees_with_gaps(draw, length=None):
    """Any nodes may be sisters. With two labels, the parts of like phrases often interleave."""
    length = length or draw(st.integers(1, 12))
    nodes = [Node.of_leaf(leaf_of(Label("T"), f"w{n}"), n) for n in range(length)]
    for _ in range(draw(st.integers(1, 10))):
        chosen = draw(st.sets(st.integers(0, len(nodes) - 1), min_size=1, max_size=4))
        label = Label(draw(st.sampled_from("AB")), draw(st.sampled_from(["", "-SB"])))
        phrase = Node.of_phrase(label, [nodes[index] for index in chosen])
        nodes = [node for index, node in enumerate(nodes) if index not in chosen] + [phrase]
    return Node.of_phrase(ROOT, nodes)


def shape(node):
    return node.label.text, list(node.positions), [shape(child) for child in node.children]


def brackets(root):
    phrases = [node for node in root.every() if node.children][1:]
    return [(node.label.category, tuple(node.positions)) for node in phrases]


@given(trees_with_gaps())
def test_joining_undoes_cutting(root):
    parts = cut(root)
    assert parts.words() == [f"w{n}" for n in root.positions]
    assert shape(joined(parts)) == shape(root)


@pytest.mark.parametrize(
    "write",
    [lambda parts: one_line(numbered(parts)), lambda parts: export_text(parts, 1)],
    ids=["discbracket", "export"],
)
@given(root=trees_with_gaps())
def test_what_is_written_reads_back(write, root):
    (parts,) = read_string(write(cut(root))).trees
    assert shape(joined(parts)) == shape(root)


@given(trees(labels=["A", "A...", "...A", "....A", "...B", "..."], words=["a", "b"]))
def test_any_parse_can_be_joined_and_keeps_its_words(parse):
    assert [leaf.word for leaf in joined(parse).leaves()] == parse.words()


@given(trees_with_gaps(), st.sampled_from([0, -1]))
def test_raising_leaves_every_phrase_and_no_gap(root, side):
    result = raised(cut(root), lambda node: range(len(node.children))[side])
    assert result.words() == [f"w{n}" for n in root.positions]
    found = brackets(joined(result))
    assert sorted(label for label, _ in found) == sorted(label for label, _ in brackets(root))
    assert not any(gap_count(positions) for _, positions in found)


def test_raising_keeps_the_part_with_the_head():
    parts = tree("(S (VP... (P so)) (M must) (N one) (...VP (V speak)))")
    result = raised(parts, lambda node: len(node.children) - 1)
    assert one_line(result) == "(ROOT (S (P so) (M must) (N one) (VP (V speak))))"


@given(trees_with_gaps(length=6), trees_with_gaps(length=6))
def test_the_score_counts_equal_sets_of_positions(gold, test):
    corpus = read_string(one_line(numbered(cut(gold))))
    (row,) = BracketScorer(corpus).score([cut(test)]).rows.to_dict("records")
    left = brackets(gold)
    matched = [each for each in brackets(test) if each in left and not left.remove(each)]
    assert (row["gold"], row["test"]) == (len(brackets(gold)), len(brackets(test)))
    assert row["matched"] == len(matched)
    assert row["matched_discontinuous"] == sum(bool(gap_count(own)) for _, own in matched)
