"""The CRF and the perceptron, against enumeration and finite differences."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from helpers import SAMPLE, train_on

from workbench.chart.forests.acyclic import best_tree, marginals
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT
from workbench.chart.memory import ChartMemory
from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.learning import weights as tables
from workbench.learning.held_out import brackets_of
from workbench.learning.learners import empty_gradient
from workbench.models.grammar.anchored import scoring
from workbench.models.grammar.anchored.targets import nearest_tree
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.grammar.shared.lists import best_trees
from workbench.models.interface import Search
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence

pytestmark = pytest.mark.slow


@cache
def model():
    return train_on(read_corpus([SAMPLE / "train"]), "crf,epochs=2").model


def derivations(forest, item):
    """Each as a list of edges, parents first."""
    if item == NONE:
        return [[]]
    return [
        [edge, *left, *right]
        for edge in np.flatnonzero(forest.edges[:, PARENT] == item)
        for left, right in product(
            derivations(forest, forest.edges[edge, LEFT]),
            derivations(forest, forest.edges[edge, RIGHT]),
        )
    ]


@cache
def cases():
    """Dev trees with ambiguous forests that are small enough to list."""
    found = []
    for gold in read_corpus([SAMPLE / "dev"]).trees:
        sentence = Sentence.of_tree(gold)
        pruned = model()._pruner.pruned(sentence, ChartMemory(1 << 30))
        if 3 <= np.exp(marginals(pruned.forest, np.zeros(len(pruned.of_edges)))[1]) <= 3000:
            found.append((gold, sentence, pruned, derivations(pruned.forest, pruned.forest.root)))
    assert len(found) > 10
    return found


def tree_of(forest, edges, sentence):
    taken = forest.edges[edges]
    counts = (taken[:, [LEFT, RIGHT]] != NONE).sum(axis=1)
    nodes = zip(forest.items[taken[:, PARENT], 0], counts, strict=True)
    return build_tree(nodes, model()._backbone.output_labels, sentence)


def test_marginals_and_the_best_tree_equal_enumeration():
    random = np.random.default_rng(0)
    for _, _, pruned, listed in cases():
        scores = random.normal(1, 2, len(pruned.of_edges))
        totals = np.array([scores[edges].sum() for edges in listed])
        expected = np.zeros(len(scores))
        for edges, total in zip(listed, totals, strict=True):
            expected[edges] += np.exp(total - np.logaddexp.reduce(totals))
        found, log_partition = marginals(pruned.forest, scores)
        assert log_partition == pytest.approx(np.logaddexp.reduce(totals))
        assert found == pytest.approx(expected)
        assert {*np.flatnonzero(best_tree(pruned.forest, scores))} == {*listed[totals.argmax()]}


@pytest.mark.parametrize("quick_lists", [False, True])
def test_lists_equal_enumeration(quick_lists):
    def key(tree):
        return frozenset(brackets_of(tree).items()) if quick_lists else one_line(tree)

    random = np.random.default_rng(1)
    for _, sentence, pruned, listed in cases():
        scores = random.normal(0, 2, len(pruned.of_edges))
        expected = {}
        for edges in sorted(listed, key=lambda edges: -scores[edges].sum()):
            expected.setdefault(key(tree_of(pruned.forest, edges, sentence)), scores[edges].sum())
        search = Search(kbest=6, quick_lists=quick_lists)
        best = best_trees(pruned.forest, scores, model()._backbone.output_labels, sentence, search)
        found = {key(each.tree): each.score for each in (best, *best.runners_up)}
        assert found == pytest.approx(dict(list(expected.items())[:6]))


def test_the_target_is_the_tree_with_the_fewest_wrong_brackets():
    for gold, sentence, pruned, listed in cases():
        wanted = brackets_of(clean(gold))

        def errors(edges, wanted=wanted, forest=pruned.forest, sentence=sentence):
            found = brackets_of(tree_of(forest, edges, sentence))
            return (found - wanted).total() + (wanted - found).total()

        backbone = model()._backbone
        target = {*np.flatnonzero(nearest_tree(pruned, backbone.transform.apply(gold), backbone))}
        (edges,) = [each for each in listed if {*each} == target]
        assert errors(edges) == min(map(errors, listed))


def test_the_gradient_equals_finite_differences():
    _, sentence, pruned, listed = max(cases(), key=lambda case: len(case[3]))
    templates = model()._templates
    (encoded,) = scoring.encoded(model()._linear.space, model()._tagger.tagged([sentence]))
    target = np.bincount(listed[0], minlength=len(pruned.of_edges)).astype(float)
    keys = np.unique(scoring.keys_of_edges(templates, pruned, encoded, np.ones(len(target))))
    values = np.random.default_rng(2).normal(0, 0.1, len(keys)).astype(np.float32)
    table = tables.from_entries(tables.Entries(keys, np.zeros(len(keys), np.int32), values), 1)

    def log_likelihood():
        scores = scoring.edge_scores(templates, table, pruned, encoded)
        return scores @ target - marginals(pruned.forest, scores)[1]

    differences = []
    for entry in range(1, len(keys) + 1):
        ends = []
        for step in (2**-7, -(2**-7)):
            table.weight[entry] = values[entry - 1] + step
            ends.append(log_likelihood())
        table.weight[entry] = values[entry - 1]
        differences.append((ends[0] - ends[1]) * 2**6)
    expected, _ = marginals(pruned.forest, scoring.edge_scores(templates, table, pruned, encoded))
    gradient = empty_gradient()._replace(negligible=0.0)
    scoring.add_counts(templates, table, gradient, pruned, encoded, target - expected, 1.0)
    steps = table.weight[1 : len(keys) + 1] - values  # AdaGrad's first is g / sqrt(1 + g * g)
    assert np.abs(differences).max() > 0.5
    assert steps == pytest.approx(differences / np.sqrt(1 + np.square(differences)), abs=2e-3)
