import json

import nltk
import pytest
from helpers import tree, trees
from hypothesis import given
from hypothesis import strategies as st
from nltk import tgrep

from workbench.formats.nltk_trees import to_nltk
from workbench.trees.tgrep.pattern import Pattern
from workbench.trees.tgrep.relations import tgrep_nodes

TREE = "(S (NP=2 (NP (DT the) (NN man)) (PP (IN of) (NP (NN S)))) (VP (VB man) (NP (NN boats))))"

# Without >>, and >>', which NLTK gets wrong where two subtrees are alike.
OPERATORS = "< > <, >, <2 >2 <-2 >-2 <' >- <: >: << >> <<, <<' <<: >>: . , .. ,, $ %. $, $.. $,,"
nodes = st.sampled_from(["A", "B", "A|C", "/[BC]/", '"C"', 'i@"a"'])
relations = st.deferred(
    lambda: st.builds(
        "{}{} {}".format,
        st.sampled_from(["", "!"]),
        st.sampled_from(OPERATORS.split()),
        nodes | st.builds("({} {})".format, nodes, relations),
    )
)
patterns = st.builds(
    str.format,
    st.sampled_from(["{} {}", "{} {} {}", "{} {} | {}", "{} ![{} & {}]", "@ M {} {}; @M {}"]),
    nodes,
    relations,
    relations,
)


@given(patterns, trees(["A", "B", "C"], ["w"]))
def test_labels_match_as_in_nltk(pattern, source):
    (found,) = tgrep.tgrep_positions(pattern, [nltk.ParentedTree.convert(to_nltk(source))], False)
    compiled, every = Pattern(pattern), [node.treeposition() for node in parented(source)]
    pairs = zip(every, tgrep_nodes(source), strict=True)
    assert [position for position, node in pairs if compiled.marks(node)] == found


def parented(source):
    return nltk.ParentedTree.convert(to_nltk(source)).subtrees()


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("man > NN", ["man"]),
        ("man >> VP . boats", ["man"]),
        ("the . man", ["the"]),
        ("NP=2", ["the man of S"]),
        ("/^NP/=a < PP", ["the man of S"]),
        ("NP=2 < (DT $ (NN > =2))", ["the man"]),
        ("S << NN=n : =n < boats", ["the man of S man boats"]),
        ("VP < X | < Y | < VB", ["man boats"]),
        ("NN >>, VP", []),
        ("NN >>' VP", ["boats"]),
        ("N(0,1)", ["man boats"]),
    ],
)
def test_names_and_words(run, pattern, words):
    found = json.loads(run("search", pattern, "-", "--json", stdin=TREE).stdout)["matches"]
    assert [match["words"] for match in found] == words


@pytest.mark.parametrize(("pattern", "marked"), [("man > NN", ["NN"]), ("S !< VP", [])])
def test_a_split_takes_its_first_node_for_a_word_only_if_that_is_meant(pattern, marked):
    compiled = Pattern(pattern)
    assert [node.text for node in tgrep_nodes(tree(TREE)) if compiled.marks(node)] == marked


@pytest.mark.parametrize("pattern", ["", "NP < =x", "@M", "@ M @M; @M", "NP <<< X", "/(/", "(NP"])
def test_bad_patterns_get_one_line(run, pattern):
    result = run("search", pattern, "-", "--clean", stdin=TREE, status=2)
    assert result.stderr.startswith("error: bad tgrep pattern") and result.stderr.count("\n") == 1
