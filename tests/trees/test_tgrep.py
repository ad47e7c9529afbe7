import json

import nltk
import pytest
from helpers import FAULTS, tree, trees
from hypothesis import given
from hypothesis import strategies as st
from nltk import tgrep

from workbench.formats.nltk_trees import to_nltk
from workbench.trees.heads import default_head_rules
from workbench.trees.tgrep.nodes import TgrepTree
from workbench.trees.tgrep.pattern import Pattern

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
    assert [position for position, node in pairs if list(compiled.ways_to_mark(node))] == found


def tgrep_nodes(source):
    searched = TgrepTree(source, default_head_rules())
    searched.steps_left = 10**9
    return searched.nodes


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
    assert [
        node.category for node in tgrep_nodes(tree(TREE)) if list(compiled.ways_to_mark(node))
    ] == marked


@pytest.mark.parametrize(
    "pattern", ["", "NP < =x", "{a=b; c}", "NP <#", "@ M @M; @M", "NP <<< X", "/(/", "(NP"]
)
def test_bad_patterns_get_one_line(run, pattern):
    result = run("search", pattern, "-", "--clean", stdin=TREE, status=2)
    assert result.stderr.startswith("error: bad tgrep pattern") and result.stderr.count("\n") == 1


def found_words(run, pattern, text, *options):
    result = run("search", pattern, "-", "--json", *options, stdin=text)
    return [match["words"] for match in json.loads(result.stdout)["matches"]]


@pytest.mark.parametrize(
    ("pattern", "words"),
    [
        ("@NP <# NP", ["the man of S"]),
        ("S <<# man", ["the man of S man boats"]),
        ("NN ># (NP > VP)", ["boats"]),
        ("DT $+ NN", ["the"]),
        ("@PP|VP $-- __", ["of S", "man boats"]),
        ("VP < !NP", ["man boats"]),
        ("@NP=a < ~a", []),
        ("NN=a .. ~a", ["man", "S"]),
        ("VB : (IN < of)", ["man"]),
        ("__ == VB", ["man"]),
        ("{word=man; tag!=NN}", ["man"]),
        ("NN{word=/s$/|man}", ["man", "boats"]),
        ("DT # a comment\n $ NN", ["the"]),
    ],
)
def test_what_tregex_adds(run, pattern, words):
    assert found_words(run, pattern, TREE) == words


@pytest.mark.parametrize(
    "pattern", ["A $+v", "A $+", "A $+ < x", "A $ {", "A $ ~a", "A $ ?", "@ M +v; A $ @M"]
)
def test_a_label_that_looks_like_new_syntax_is_still_a_label(run, pattern):
    assert found_words(run, pattern, "(S (A x) (+v y) (+ z) ({ z) (~a z) (? z))") == ["x"]


@pytest.mark.parametrize(
    ("name", "pattern", "count"),
    [
        ("traces.psd", 'NP-SBJ < "*con*"', 1),
        ("traces.psd", '"*con*" >: NP-SBJ', 1),
        ("traces.psd", 'NP-SBJ < (-NONE- < "*con*")', 1),
        ("traces.psd", "@NP <<# {lemma=hann}", 1),
        ("indices.mrg", r"/^WHNP-(\d+)$/#1%i $ (S << /^\*T\*-(\d+)$/#1%i)", 1),
        ("indices.mrg", r"NP-SBJ < /^\*T/", 0),  # here the file has the -NONE- between
    ],
)
def test_empty_elements_and_their_indices(run, name, pattern, count):
    assert run("search", pattern, FAULTS / name, "--count").stdout == f"{count}\n"


@pytest.mark.parametrize(
    ("pattern", "hint"),
    [
        ("NP* < DT", "the * is no wildcard; /^NP/"),
        ("DT $+NN", "write $+ NN"),
        ("{wrod=man}", "Did you mean 'word'?"),
        ("NP < DT", "@NP matches both"),
    ],
)
def test_a_likely_slip_gets_a_hint(run, pattern, hint):
    assert hint in run("search", pattern, "-", stdin=TREE).stderr


def test_a_label_with_a_star_gets_no_hint(run):
    assert not run("search", "BEZ*", "-", stdin="(S (BEZ* isn't) (X y))").stderr


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("__=a .. (__=b .. (__=c .. (__=d .. (X .. =a))))", "would run for minutes"),
        (r"/^(a|aa)+\1\d/", "takes too long"),
    ],
)
def test_a_hopeless_pattern_is_stopped(run, pattern, cause):
    long = "(S " + f"(N {'a' * 60}-) " * 200 + ")"
    assert cause in run("search", pattern, "-", stdin=long, status=2).stderr


SENTENCE = """# sent_id = s-1
1 Dogs dog NOUN NNS Number=Plur 2 nsubj _ _
2 chase chase VERB VBP Number=Plur 0 root _ _
3 a a DET DT _ 4 det _ _
4 cat cat NOUN NN Case=Acc,Nom|Number=Sing 2 obj _ _
""".replace(" ", "\t").replace("#\tsent_id\t=\t", "# sent_id = ")


def test_the_table_has_the_sentence_and_each_named_node(run):
    pattern = "{upos=VERB; Number=%n}=tree < {Number=%n}=same ?< {Case=Nom}=other ?< X=none"
    (match,) = json.loads(run("search", pattern, "-", "--json", stdin=SENTENCE).stdout)["matches"]
    assert match == {
        "file": "standard input",
        "line": match["line"],
        "sentence": 1,
        "words": "Dogs chase a cat",
        "tree": "(root (nsubj Dogs/NOUN) chase/VERB (obj (det a/DET) cat/NOUN))",
        "identifier": "s-1",
        "text": "Dogs chase a cat",
        "tree_": "chase",
        "tree_label": "root",
        "same": "Dogs",
        "same_label": "nsubj",
        "other": "cat",
        "other_label": "obj",
        "none": "",
        "none_label": "",
        "n": "Plur",
    }


def test_rates_by_slice(run):
    text = "(S (N a) (N b))\n(S (V c))\n(S " + "(N d) " * 12 + ")"
    found = json.loads(run("search", "N", "-", "--by", "length", "--json", stdin=text).stdout)
    short, long = found["slices"]
    assert found["count"] == 14
    assert (short["slice"], short["sentences"], short["words"], short["count"]) == ("1-10", 2, 3, 2)
    assert (short["percent_of_sentences"], long["per_1000_words"]) == (50, 1000)
