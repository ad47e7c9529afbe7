"""Closing chart cells."""

import numpy as np
import pytest
from helpers import SAMPLE, predict, train_on

from workbench.corpora.loading import read_corpus
from workbench.corpora.reader import read_string
from workbench.models.grammar.shared import closing
from workbench.models.grammar.shared.closing import CellCloser
from workbench.models.model_file import model_bytes, model_from_bytes
from workbench.scoring.brackets.spans import spans
from workbench.transforms.nodes import Nodes
from workbench.transforms.transform import Transform
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant


@pytest.fixture(autouse=True)
def on_small_treebanks_too(monkeypatch):
    monkeypatch.setattr(closing, "FEWEST_TOKENS", 0)


def binarized(corpus, variant="binarize=head"):
    transform = Transform(parse_variant(variant), default_head_rules(), {})
    return transform.grammar_trees(Nodes(corpus.trees, transform.heads))


@pytest.mark.parametrize("direction", ["left", "right", "head"])
def test_each_word_begins_a_span_or_ends_one(direction):
    trees = binarized(read_corpus([SAMPLE / "dev"]), f"binarize={direction}")
    first = np.cumsum([1, *(len(tree.words()) for tree in trees.trees())])
    begins = closing._begins_a_span(trees.shape.left, trees.shape.right, trees.shape.roots, first)
    for tree, start, stop in zip(trees.trees(), first, first[1:], strict=False):
        wide = [(left, right) for _, left, right in spans(tree)[1] if right - left > 1]
        assert set(np.flatnonzero(begins[start:stop])) == {left for left, _ in wide}
        assert set(np.flatnonzero(~begins[start:stop])) == {right - 1 for _, right in wide}


def test_only_the_cells_that_no_training_tree_has_are_closed():
    corpus = read_string("(S (NP (D the) (N dog)) (VP (V saw) (NP (D a) (N cat))))" * 2000)
    sentences = [Sentence.of_tree(tree, with_tags=True) for tree in corpus.trees]
    closer = CellCloser.train(sentences, binarized(corpus).shape)
    known, alone = closer.open_cells([sentences[0], Sentence(["dog"])])
    wide = {(start, last + 1) for start, last in np.argwhere(np.triu(known[:, :, 0], 1))}
    assert wide == {(0, 2), (0, 5), (2, 5), (3, 5)}
    assert known[:, :, 0].diagonal().all() and alone.all()


def test_a_closer_is_saved_and_gives_way_to_exact_search_and_to_a_lack_of_trees(monkeypatch):
    model = train_on(read_corpus([SAMPLE / "train"]), "latent=1,iterations=3,merge-iterations=1")
    sentences = [Sentence(tree.words()) for tree in read_corpus([SAMPLE / "dev"]).trees]

    def sums(trained, **search):
        found = predict(trained, sentences, details=True, **search)
        return np.array([each.sentence_log_probability for each in found], float)

    monkeypatch.setattr(closing, "SURE", np.inf)
    with_all_cells, exact = sums(model), sums(model, exact=True)
    monkeypatch.setattr(closing, "SURE", 0.5)
    with_few = sums(model)
    assert np.isfinite(with_few).all() and (with_few < with_all_cells - 0.1).sum() > 10
    assert (sums(model_from_bytes(model_bytes(model), "a model")) == with_few).all()
    assert (sums(model, exact=True) == exact).all()
