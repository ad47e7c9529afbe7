import nltk
import pytest
from helpers import SAMPLE

import workbench

TREE = nltk.Tree.fromstring("(S (NP-SBJ (D the) (J old) (N dog)) (VP (V left)))")


def test_from_trees_to_a_score(tmp_path):
    gold = workbench.read_trees(SAMPLE / "dev")
    workbench.extract(workbench.read_trees(SAMPLE / "train"), "v=2,h=1").save(tmp_path / "model")
    sentences = [tree.leaves() for tree in workbench.transform(gold)]
    result = workbench.evaluate(gold, workbench.load(tmp_path / "model").parse_sents(sentences))
    assert result.summary["f1"] == workbench.ablate(SAMPLE, ["v=2,h=1"]).loc[0, "f1"]
    assert len(result.sentences) == 60


def test_sentences_are_strings_words_or_pairs():
    grammar, (expected,) = workbench.extract([TREE]), workbench.transform(TREE)
    for sentence in ("the old dog left", TREE.leaves(), TREE.pos()):
        assert grammar.parse(sentence) == expected
    with pytest.raises(workbench.WorkbenchError, match="has a space"):
        grammar.parse(["New York"])


def test_transform_and_undo_leave_their_input_alone():
    before = TREE.copy(deep=True)
    (transformed,) = workbench.transform([TREE], "v=2")
    assert transformed[0][0][1].label() == "@NP^S<D|_>"
    assert workbench.undo([transformed]) == workbench.transform([TREE]) and before == TREE


def test_frames():
    grammar = workbench.extract([TREE], "plain")
    assert grammar.rules("VP")[["expansion", "count"]].values.tolist() == [["V", 1]]
    assert grammar.summary()["trees"] == 1
    assert "tag-parent" in list(workbench.variants()["name"])
    assert workbench.ablate(train=[TREE], test=[TREE], grid="v=1,2")["f1"].tolist() == [100, 100]


def test_none_is_a_failed_parse():
    assert workbench.evaluate([TREE, TREE], [None, TREE]).summary["failed"] == 1


def test_every_public_name_is_documented():
    assert all(getattr(workbench, name).__doc__ for name in workbench.__all__)
