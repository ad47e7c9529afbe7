"""The span parser's dynamic programs, against a list of all trees. They need no PyTorch."""

from itertools import combinations, product

import numpy as np
import pytest
from helpers import trees
from hypothesis import given

from workbench.formats.writing import one_line
from workbench.models.interface import Search
from workbench.models.neural.span import cky, losses
from workbench.models.neural.span.decoding import SpanDecoder
from workbench.models.neural.span.lists import ranked_trees
from workbench.models.neural.span.losses import Labelled
from workbench.scoring.brackets.spans import spans
from workbench.trees.chains import chains_of, tree_of
from workbench.trees.sentence import Sentence

CHAINS = [("A",), ("B", "A")]
CASES = [(1, 0), (2, 1), (3, 2), (3, 3), (4, 4), (4, 5)]


def all_trees(length):
    """Each as {row: chain}."""
    places = list(zip(*cky.span_ends(length), strict=True))
    for count in range(2 * length):
        for rows in combinations(range(len(places)), count):
            pairs = combinations(sorted(places[row] for row in rows), 2)
            if not any(a < c < b < d for (a, b), (c, d) in pairs):
                for chains in product(range(len(CHAINS)), repeat=count):
                    yield dict(zip(rows, chains, strict=True))


@pytest.fixture(params=CASES, scope="module")
def case(request):
    """The length, the scores, all the trees, their scores, and one of them as gold."""
    length, seed = request.param
    generator = np.random.default_rng(seed)
    scores = generator.normal(-0.5, 2, (cky.span_count(length), len(CHAINS))).astype(np.float32)
    every = list(all_trees(length))
    totals = np.array([sum(scores.item(pair) for pair in tree.items()) for tree in every])
    return length, scores, every, totals, every[generator.integers(len(every))]


def labelled(tree):
    return Labelled(np.array([*tree], int), np.array([*tree.values()], int))


def counts(tree, shape):
    table = np.zeros(shape)
    table[labelled(tree)] = 1
    return table


def expected_counts(every, totals, shape):
    probabilities = np.exp(totals - np.logaddexp.reduce(totals))
    return sum(p * counts(tree, shape) for p, tree in zip(probabilities, every, strict=True))


def dense(rows, values, shape):
    table = np.zeros(shape)
    table[rows] = values
    return table


def test_viterbi(case):
    length, scores, every, totals, _ = case
    assert dict(zip(*cky.viterbi(scores, length), strict=True)) == every[totals.argmax()]


def test_marginals(case):
    length, scores, every, totals, _ = case
    rows, of_chains, log_partition = cky.marginals(scores, length, 0)
    assert log_partition == pytest.approx(np.logaddexp.reduce(totals))
    expected = expected_counts(every, totals, scores.shape)
    assert dense(rows, of_chains, scores.shape) == pytest.approx(expected, abs=1e-6)


def test_loss_augmented_decoding(case):
    length, scores, every, totals, gold = case
    costs = [sum(tree.get(row) != gold.get(row) for row in {*tree, *gold}) for tree in every]
    worst = every[(totals + costs).argmax()]
    found = losses.most_violating(scores, length, labelled(gold))
    assert dict(zip(*found, strict=True)) == worst
    gradient = dense(*losses.margin(scores, length, labelled(gold)), scores.shape)
    assert (gradient == counts(worst, scores.shape) - counts(gold, scores.shape)).all()


def test_the_gradients_of_the_other_losses(case):
    length, scores, every, totals, gold = case
    softmax = np.exp(scores) / (1 + np.exp(scores).sum(1, keepdims=True))
    for name, expected in (
        ("crf", expected_counts(every, totals, scores.shape)),
        ("local", softmax),
    ):
        gradient = dense(*losses.LOSSES[name](scores, length, labelled(gold)), scores.shape)
        exact = expected - counts(gold, scores.shape)
        assert gradient == pytest.approx(exact, abs=losses.LEAST_PROBABILITY)


def test_the_list_has_every_tree_once_and_in_order(case):
    length, scores, every, totals, _ = case
    found = list(ranked_trees(scores, length))
    assert [score for _, score in found] == pytest.approx(sorted(totals, reverse=True), abs=1e-6)
    as_rows = [
        sorted((cky.span_count(end - 1) + start, chain) for (start, end), chain in tree.items())
        for tree, _ in found
    ]
    assert sorted(as_rows) == sorted(sorted(tree.items()) for tree in every)


def test_confidences_and_max_brackets(case):
    length, scores, every, totals, _ = case
    places = list(zip(*cky.span_ends(length), strict=True))
    brackets = [
        {(name, *places[row]) for row, chain in tree.items() for name in CHAINS[chain]}
        for tree in every
    ]
    probabilities = np.exp(totals - np.logaddexp.reduce(totals))
    posterior = {
        bracket: probabilities[[bracket in each for each in brackets]].sum()
        for bracket in set().union(*brackets)
    }
    sentence = Sentence(["w"] * length, ["T"] * length)
    found = SpanDecoder(CHAINS).predict(scores, sentence, Search("max-brackets", details=True))
    for bracket, value in posterior.items():
        assert found.confidences.get(bracket, 0) == pytest.approx(value, abs=1e-4)
    best = max(brackets, key=lambda each: sum(posterior[bracket] - 0.45 for bracket in each))
    assert {(node.label.text, *span) for node, *span in spans(found.tree)[1][1:]} == best


@pytest.mark.parametrize("decode", ["viterbi", "max-brackets"])
def test_a_top_phrase_can_be_required(decode):
    scores = np.full((cky.span_count(3), 3), -5, np.float32)
    scores[cky.span_count(2), 1] = -4.9
    decoder = SpanDecoder([("A",), ("B",), ("C",)], needs_top=True)
    found = decoder.predict(scores, Sentence(["w"] * 3, ["T"] * 3), Search(decode))
    assert one_line(found.tree) == "(ROOT (B (T w) (T w) (T w)))"
    assert found.score == pytest.approx(-4.9, abs=1e-4)


def test_scores_of_any_size_do_not_overflow():
    scores = np.full((cky.span_count(60), 2), 500, np.float32)
    _, of_chains, _ = cky.marginals(scores, 60, 0)
    assert of_chains.sum() == pytest.approx(2 * 60 - 1)


@given(trees())
def test_a_tree_comes_back_from_its_chains(tree):
    assert one_line(tree_of(chains_of(tree), Sentence.of_tree(tree, True))) == one_line(tree)
