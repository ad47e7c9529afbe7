"""Lemmas, features and sources, from the readers to run folders and Python."""

import json

import pytest

import workbench
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.json_trees import pack_trees, unpack_trees
from workbench.formats.sources import source_at
from workbench.trees.clean import clean
from workbench.trees.compact import CompactTrees
from workbench.trees.tree import Tree

SAGA = "( (IP-MAT (NP-SBJ (PRO-N Hún-hún)) (VBDI snurfaði-snurfa) (. .-.)) (ID A,.{}))\n"


def morphology(tree):
    return [(leaf.word, leaf.lemma, leaf.features) for leaf in tree.leaves()]


@pytest.mark.parametrize(
    ("dialect", "text", "expected"),
    [
        (
            "icepahc",
            "( (IP (N-N a-b-a-c) (V fór-fara)))",
            [("a-b", "a-c", ""), ("fór", "fara", "")],
        ),
        ("historical", "( (IP (N wug) (. .-.)))", [("wug", "", ""), (".", ".", "")]),
        ("cess", "( (S (nc wugs wug) (v van ir 01)))", [("wugs", "wug", ""), ("van", "ir", "")]),
        ("lemma-nodes", "( (S (N (ORTHO wugs) (lemma wug))))", [("wugs", "wug", "")]),
        ("lemma-nodes", "( (S (N wugs (META (LEMMA wug)))))", [("wugs", "wug", "")]),
        (
            "spmrl",
            "( (S (N-SB##lem=wug|n=p## wugs) (V##_## go)))",
            [("wugs", "wug", "n=p"), ("go", "", "")],
        ),
    ],
)
def test_a_word_stays_whole_wherever_its_tree_goes(dialect, text, expected):
    (tree,) = read_string(text, options=ReadOptions(dialect=dialect)).trees
    (sent,) = unpack_trees(json.loads(json.dumps(pack_trees([tree]))))
    for version in (tree, clean(tree), CompactTrees([tree])[0], sent):
        assert morphology(version) == expected


def test_a_users_dialect_finds_lemmas_and_features(file):
    keys = "version = 1\nword = '^[^/]+'\nlemma = '/(.+)'\nfeatures = '\\[(.*)\\]'"
    options = ReadOptions(dialect=str(file(keys, "own.toml")))
    (tree,) = read_string("( (S (N[pl] wugs/wug)))", options=options).trees
    assert morphology(tree) == [("wugs", "wug", "pl")]
    assert tree.leaves()[0].label.text == "N"


def test_a_plain_treebank_has_plain_nodes_and_places():
    corpus = read_string("(S (N wugs) (V go))")
    assert {type(node) for node in corpus.trees[0].nodes()} == {Tree}
    assert not hasattr(corpus.places[0], "__dict__")


def test_a_comment_belongs_to_the_next_tree_unless_it_follows_one_on_its_line():
    text = "# first\n(S (N a))  # 0.5\n\n( (CODE <P_2>))\n; second\n" + SAGA.format(7)
    corpus = read_string(text, options=ReadOptions(dialect="historical"))
    assert [source_at(place)[1:] for place in corpus.places] == [
        (2, "", ("# first", "# 0.5")),
        (6, "A,.7", ("( (CODE <P_2>))", "; second")),
    ]


@pytest.fixture
def saga(file):
    return file("".join(f"# part {n}\n" + SAGA.format(n) for n in range(1, 4)), "saga.psd")


def test_they_reach_a_run_folder_and_come_back_from_it(saga, tmp_path):
    run = tmp_path / "run"
    workbench.ablate(train=saga, test=saga, variants=["plain"], dialect="icepahc", out=run)
    for trees in (
        workbench.read_trees(saga, dialect="icepahc"),
        workbench.read_trees(run / "gold.mrg"),
    ):
        assert trees[1].source == (str(saga), 4, "A,.2", ("# part 2",))
        assert [trees[1][0, 1].lemma, trees[1][0, 1].features] == ["snurfa", ""]
    gold = run / "gold.mrg"
    gold.write_text(gold.read_text("utf-8").split("\n", 1)[1], "utf-8")
    assert workbench.read_trees(gold)[0].source == (str(gold), 1, "", ())


def test_trees_in_python_keep_their_lemmas_when_they_are_handed_back(saga):
    first, second = (workbench.read_trees(saga, dialect="icepahc") for _ in range(2))
    second[0][0, 1].lemma = "snurfaði"
    found = workbench.agree(first, second, table="disagreements")
    assert found[["kind", "a", "b"]].to_numpy().tolist() == [["lemma", "snurfa", "snurfaði"]]
    assert workbench.transform(first)[2].source.identifier == "A,.3"


def test_conllu_from_brackets_has_the_lemmas_and_the_identifier(run, saga):
    lines = run("transform", saga, "--dialect", "icepahc", "--to", "conllu").stdout.split("\n")
    assert lines[2] == "# source_id = A,.1"
    assert [line.split("\t")[2] for line in lines[3:6]] == ["hún", "snurfa", "."]
