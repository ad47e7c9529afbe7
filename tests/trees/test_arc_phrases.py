"""Dependencies as phrases, and back."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from toy_dependencies import treebank

from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.writing import one_line, with_visible_morphology
from workbench.models.wrappers.arcs.phrases import Scheme
from workbench.trees.arc_phrases import as_arcs, as_phrases, lifts_in
from workbench.trees.clean import clean
from workbench.trees.dependencies import DependencyTree, Token, structure_faults
from workbench.trees.tree import ROOT, Tree, plain_label

RELATIONS = ["obj", "nmod:poss", "ROOT", "TOP", "a-b", "a=1", "(x)", "a>b", "%41", "a b", "_"]
TOY = read_string(treebank(150), "toy.conllu", ReadOptions()).trees


@st.composite
def dependency_trees(draw):
    order = draw(st.permutations(range(1, draw(st.integers(1, 8)) + 1)))
    heads = {word: draw(st.sampled_from(order[:n] or [0])) for n, word in enumerate(order)}
    lemma = st.sampled_from(["_", "go", "|", "#", "a=b"])
    features = st.sampled_from(["_", "Case=Nom|Number[psor]=Sing"])
    relation = st.sampled_from(RELATIONS)
    return DependencyTree(
        [
            Token(f"w{n}", "_", heads[n], draw(relation), "NOUN", draw(lemma), draw(features))
            for n in sorted(heads)
        ]
    )


@given(dependency_trees())
def test_any_tree_comes_back_from_a_file_of_phrases(tree):
    text = one_line(with_visible_morphology(as_phrases(tree)))
    (read,) = read_string(text, "phrases", ReadOptions()).trees
    assert as_arcs(read) == tree.tokens


def test_a_named_lift_is_undone_without_its_trace():
    rows = [("a", 3, "obj"), ("b", 3, "advmod"), ("c", 0, "root"), ("d", 1, "acl")]
    tree = DependencyTree([Token(word, "_", head, name, "X") for word, head, name in rows])
    assert lifts_in(tree.tokens) == [("acl", "obj")]
    assert as_arcs(clean(as_phrases(tree)))[3].head == 3
    assert as_arcs(clean(as_phrases(tree, {("acl", "obj")}))) == tree.tokens


LABELS = st.sampled_from(["root", "obj", "amod>obj", "amod>amod", "other"]).map(plain_label)
LEAVES = st.sampled_from(["NOUN", "ODD"]).map(lambda tag: Tree(plain_label(tag), (), "w"))
NODES = st.recursive(
    LEAVES, lambda own: st.builds(Tree, LABELS, st.lists(own, min_size=1, max_size=3))
)


@given(st.lists(NODES, min_size=1, max_size=3))
def test_any_brackets_give_one_tree_with_one_root(children):
    parse = Tree(ROOT, children)
    tokens = Scheme.of(TOY).arcs(parse)
    assert len(tokens) == len(parse.words()) and not structure_faults(tokens)
    assert all((token.relation == "root") == (token.head == 0) for token in tokens)


def test_the_commands_go_there_and_back(run, file):
    gold = file(treebank(30), "gold.conllu")
    phrases = file(run("transform", gold, "--to", "phrases").stdout, "phrases.mrg")
    back = file(run("transform", phrases, "--to", "conllu").stdout, "back.conllu")
    assert "*ICH*" in phrases.read_text()
    scores = run("eval", gold, back, "--ud", "--csv").stdout.splitlines()
    scores = dict(zip(*(line.split(",") for line in scores), strict=True))
    assert {float(scores[key]) for key in ("las", "upos", "ufeats", "lemmas")} == {100}


def test_a_cycle_is_refused_with_its_line(run, file):
    path = file("1\ta\t_\tX\t_\t_\t2\tdep\t_\t_\n2\tb\t_\tX\t_\t_\t1\tdep\t_\t_\n\n", "c.conllu")
    assert "c.conllu:1: no root" in run("transform", path, "--to", "phrases", status=1).stderr


@pytest.mark.parametrize(
    ("relations", "subject"), [("functions", "SBJ"), ("categories", "S:VP:NP")]
)
def test_function_tags_can_be_the_relations(run, file, relations, subject):
    path = file("(S (NP-SBJ (PRP She)) (VP (VBD left)))\n")
    lines = run("transform", path, "--to", "conllu", "--relations", relations).stdout.splitlines()
    assert lines[2].split("\t")[6:8] == ["2", subject]


def test_splits_see_relations_and_features(run, file):
    split = '[[split]]\nname = "mine"\npattern = "{rel=/^nsubj/} < {upos=NOUN; Case=Nom}"\n'
    arguments = file(treebank(1), "one.conllu"), "--splits", file(split, "mine.toml")
    assert run("transform", *arguments, "--variant", "mine").stdout.count("(nsubj:agent~mine") == 1
