import itertools
import math
import threading

import nltk
import numpy as np
import pytest
from grammars import all_derivations, derivation_score, plain_cky, random_grammar, rule_rows

from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import NO_CHILD, Rules
from workbench.chart.viterbi.decoder import ViterbiDecoder, pack_words
from workbench.chart.viterbi.direction import is_quicker_mirrored
from workbench.chart.viterbi.layout import CellBeam
from workbench.models.grammar.shared.derivations import build_tree
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label


def best(rules, context, words):
    """The decoder's score, once its tree is seen to have that score."""
    (found,) = ViterbiDecoder(rules, 0, context).decode([words], ChartMemory(10**9))
    if found is None:
        return -math.inf
    assert derivation_score(found, rules, words) == pytest.approx(found.log_probability, rel=1e-5)
    return found.log_probability


def test_best_tree_equals_brute_force():
    parsed = 0
    for seed in range(200):
        rules, context, words = random_grammar(seed, 1 + seed % 4)
        expected = max((score for score, _ in all_derivations(rules, words)), default=-math.inf)
        assert best(rules, context, words) == pytest.approx(expected, rel=1e-5)
        parsed += expected > -math.inf
    assert 100 < parsed < 200


@pytest.mark.parametrize("seed", range(30))
def test_best_tree_equals_nltk(seed):
    rules, context, words = random_grammar(seed, 3 + seed % 5)
    rule, symbol = nltk.ProbabilisticProduction, nltk.Nonterminal
    productions = [
        rule(symbol(parent), [symbol(c) for c in children if c != NO_CHILD], prob=math.exp(weight))
        for parent, *children, weight in rule_rows(rules)
    ] + [
        rule(symbol(int(tag)), [str(position)], prob=math.exp(weight))
        for position, word in enumerate(words)
        for tag, weight in zip(*word, strict=True)
    ]
    parser = nltk.ViterbiParser(nltk.CFG(symbol(0), productions))
    tree = next(parser.parse([str(position) for position in range(len(words))]), None)
    expected = math.log(tree.prob()) if tree else -math.inf
    assert best(rules, context, words) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("length", [15, 16, 17, 31, 32, 33, 47, 48, 49, 64, 65, 113, 130])
def test_sentences_that_cross_blocks_and_mask_words(length):
    grammars = (random_grammar(length + seed, length, symbols=8, tags=2) for seed in range(9))
    scored = ((*grammar, plain_cky(grammar[0], grammar[2], 8)) for grammar in grammars)
    rules, context, words, expected = next(case for case in scored if case[-1] > -math.inf)
    assert best(rules, context, words) == pytest.approx(expected, rel=1e-5)
    assert best(rules.mirrored(), context, words[::-1]) == pytest.approx(expected, rel=1e-5)


def test_a_batch_gives_what_its_sentences_give_alone():
    rules, context, words = random_grammar(3, 40, symbols=150, tags=70)
    sentences = [words[:length] for length in (40, 3, 17, 1, 33, 5)]
    decoder, memory = ViterbiDecoder(rules, 0, context), ChartMemory(10**9)
    together = decoder.decode(sentences, memory)
    assert together == [decoder.decode([sentence], memory)[0] for sentence in sentences]
    assert together[2].log_probability == pytest.approx(plain_cky(rules, words[:17], 150), rel=1e-5)


def test_a_unary_cycle_that_rounding_makes_free_is_left():
    rows = [(0, 1, NO_CHILD, -1e-9), (1, 0, NO_CHILD, -1e-9), (1, 2, NO_CHILD, -20.0)]
    rules = Rules(*map(np.array, zip(*rows, strict=True)))
    word = np.array([2]), np.array([-5], np.float32)
    (found,) = ViterbiDecoder(rules, 0, np.array([0, 0, 1])).decode([[word]], ChartMemory(10**9))
    assert list(found.nodes) == [(0, 1), (1, 1), (2, 0)]


def test_threads_wait_for_the_memory_budget():
    memory, entered = ChartMemory(100), threading.Event()

    def second():
        with memory.reserve(60):
            entered.set()

    with memory.reserve(60):
        threading.Thread(target=second).start()
        assert not entered.wait(0.05)
    assert entered.wait(30)


def test_rounded_and_real_scores_give_the_same_tree(monkeypatch):
    cases = [random_grammar(seed, 1 + seed % 70, symbols=9, tags=4) for seed in range(140)]
    memory = ChartMemory(10**9)

    def decoded():
        return [
            ViterbiDecoder(r, 0, context).decode([words], memory)[0] for r, context, words in cases
        ]

    by_rounding = decoded()
    monkeypatch.setattr("workbench.chart.viterbi.rounding.LONGEST", 0)
    assert by_rounding == decoded() and sum(map(bool, by_rounding)) > 60


@pytest.mark.parametrize("word_weight", [-0.0001, -40.0])
def test_rounding_does_not_mislead(word_weight):
    """A long chain of weights that round to nothing looks best, and is not; or the range ends."""
    chain = [(symbol, symbol + 1, NO_CHILD, -0.015) for symbol in range(1, 40)]
    rows = [(0, 1, NO_CHILD, 0.0), (0, 40, NO_CHILD, -0.5), *chain, (40, 41, 40, word_weight)]
    rules = Rules(*map(np.array, zip(*rows, (40, 41, NO_CHILD, 0.0), strict=True)))
    words = [(np.array([41]), np.array([-1], np.float32))] * (2 if word_weight > -1 else 20)
    expected = -0.5 + (len(words) - 1) * word_weight - len(words)
    assert best(rules, np.array([0] * 41 + [1]), words) == pytest.approx(expected, rel=1e-6)


def edges_of(tree):
    symbol, start, end, children = tree
    own = (symbol, start, end), *(child[:3] for child in children)
    return {own}.union(*map(edges_of, children))


@pytest.mark.parametrize("longest_rounded", [0, 99])
@pytest.mark.parametrize("mirrored", [False, True])
def test_the_forest_has_the_edges_of_the_trees_within_the_beam(
    monkeypatch, longest_rounded, mirrored
):
    monkeypatch.setattr("workbench.chart.viterbi.rounding.LONGEST", longest_rounded)
    pruned = 0
    for seed in range(60):
        rules, context, words = random_grammar(seed, 2 + seed % 3, 7, 2, unary_cycles=False)
        rules = rules.mirrored() if mirrored else rules
        derivations = all_derivations(rules, words)
        allowance = Allowance(ChartMemory(10**9), 10**9)
        decoder = ViterbiDecoder(rules, 0, context)
        found = decoder.near_best(pack_words([words]), 2.0, allowance)
        assert bool(found) == bool(derivations)
        if not found:
            continue
        items = list(map(tuple, found.forest.items.tolist()))
        edges = {
            tuple(items[i] for i in edge[:3] if i >= 0) for edge in found.forest.edges.tolist()
        }
        top = max(derivations)[0]
        surely, possibly, every = (
            set().union(*(edges_of(tree) for score, tree in derivations if score >= top - beam))
            for beam in (1.75, 2.25, math.inf)
        )
        assert surely <= edges <= possibly and len(edges) == len(found.forest.edges)
        kept = [score for score, tree in derivations if edges_of(tree) <= edges]
        assert found.log_probability == pytest.approx(np.logaddexp.reduce(kept), abs=1e-4)
        pruned += edges != every
    assert pruned > 15


def near_best_edges(decoder, words, keep=None):
    allowance = Allowance(ChartMemory(10**9), 10**9)
    found = decoder.near_best(pack_words([words]), 3.0, allowance, keep)
    if not found:
        return set()
    items = list(map(tuple, found.forest.items.tolist()))
    edges = {tuple(items[i] for i in edge[:3] if i >= 0) for edge in found.forest.edges.tolist()}
    assert {child for edge in edges for child in edge} == {edge[0] for edge in edges}
    assert found.posteriors[found.forest.edges[:, 2] < 0].sum() == pytest.approx(len(words), 1e-4)
    return edges


@pytest.mark.parametrize("length", [4, 20, 45])
def test_a_cell_beam_leaves_whole_trees_and_loses_no_sentence(length):
    narrowed = 0
    for seed in range(25):
        rules, context, words = random_grammar(seed, length, 8, 3, unary_cycles=False)
        frequencies = np.random.default_rng(seed).integers(1, 50, len(context))
        wide, narrow = (
            near_best_edges(
                ViterbiDecoder(rules, 0, context, cell_beam=CellBeam.of(frequencies, width)), words
            )
            for width in (200.0, 1.0)
        )
        assert wide == near_best_edges(ViterbiDecoder(rules, 0, context), words)
        assert bool(narrow) == bool(wide)
        narrowed += narrow != wide
    assert narrowed > 3


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_closed_cells_give_the_best_tree_without_them(monkeypatch, is_mirrored):
    monkeypatch.setattr(
        "workbench.chart.viterbi.decoder.is_quicker_mirrored", lambda *_: is_mirrored
    )
    keep = np.ones((4, 4, 1), bool)
    keep[0, 1] = keep[0, 2] = False
    compared = 0
    for seed in range(80):
        rules, context, words = random_grammar(seed, 4, 7, 2, unary_cycles=False)
        allowed = [
            (score, tree)
            for score, tree in all_derivations(rules, words)
            if all(keep[start, end - 1] for (_, start, end), *_ in edges_of(tree))
        ]
        beam = CellBeam.of(np.ones(len(context)), 200.0)
        found = near_best_edges(ViterbiDecoder(rules, 0, context, cell_beam=beam), words, keep)
        if allowed:
            assert edges_of(max(allowed)[1]) <= found
            assert all(keep[start, end - 1] for (_, start, end), *_ in found)
            compared += 1
    assert compared > 10


def test_a_forest_of_ties_is_not_given_up():
    rows = [(0, 0, 0, math.log(0.5)), (0, 1, NO_CHILD, math.log(0.5))]
    rules = Rules(*map(np.array, zip(*rows, strict=True)))
    words = [(np.array([1]), np.zeros(1, np.float32))] * 100
    assert best(rules, np.array([0, 1]), words) == pytest.approx(199 * math.log(0.5), rel=1e-5)
    allowance = Allowance(ChartMemory(10**9), 10**9)
    found = ViterbiDecoder(rules, 0, np.array([0, 1])).near_best(
        pack_words([words]), 8.0, allowance
    )
    trees = math.comb(198, 99) // 100
    assert found.log_probability == pytest.approx(math.log(trees) + 199 * math.log(0.5), rel=1e-4)


@pytest.mark.parametrize("longest_rounded", [0, 99])
@pytest.mark.parametrize("is_mirrored", [False, True])
@pytest.mark.parametrize("length", [4, 70])
def test_a_tie_goes_to_the_earlier_split_in_either_direction(
    monkeypatch, longest_rounded, is_mirrored, length
):
    monkeypatch.setattr("workbench.chart.viterbi.rounding.LONGEST", longest_rounded)
    monkeypatch.setattr(
        "workbench.chart.viterbi.decoder.is_quicker_mirrored", lambda *_: is_mirrored
    )
    rules = Rules(*map(np.array, zip((0, 0, 0, -1.0), (0, 1, NO_CHILD, -1.0), strict=True)))
    words = [(np.array([1]), np.array([-1], np.float32))] * length
    (found,) = ViterbiDecoder(rules, 0, np.array([0, 1])).decode([words], ChartMemory(10**9))
    labels = [Label("X"), Label("T")]
    tree = build_tree(found.nodes, labels, Sentence(["w"] * length), found.right_to_left)
    branching = [node for node in tree.nodes() if len(node.children) == 2]
    assert [len(node.children[0].words()) for node in branching] == [1] * (length - 1)


@pytest.mark.parametrize("is_mirrored", [False, True])
def test_either_direction_finds_the_best_tree(monkeypatch, is_mirrored):
    monkeypatch.setattr(
        "workbench.chart.viterbi.decoder.is_quicker_mirrored", lambda *_: is_mirrored
    )
    for seed in range(60):
        rules, context, words = random_grammar(seed, 1 + seed % 4)
        expected = max((score for score, _ in all_derivations(rules, words)), default=-math.inf)
        assert best(rules, context, words) == pytest.approx(expected, rel=1e-5)


def test_the_direction_goes_by_the_usual_tree_unless_one_side_has_far_more_symbols():
    def rules_of(*rows):
        parent, left, right, probability = map(np.array, zip(*rows, strict=True))
        return Rules(parent, left, right, np.log(probability))

    # Symbols from 1 on are tags. There are more left children, but trees branch to the right.
    rightward = rules_of((0, 1, 0, 0.6), (0, 0, 1, 0.1), (0, 2, 1, 0.3))
    assert not is_quicker_mirrored(rightward, 0, 3)
    assert is_quicker_mirrored(rightward.mirrored(), 0, 3)
    many_left = rules_of(*((0, tag, 0, 0.1) for tag in range(1, 6)), (0, 1, 1, 0.5))
    assert is_quicker_mirrored(many_left, 0, 6)
    assert not is_quicker_mirrored(many_left.mirrored(), 0, 6)


@pytest.mark.parametrize("within", [1, 63, 64, 65, 129, 196])
def test_a_forest_takes_just_the_rules_within_the_beam_from_a_long_list(within):
    pairs = list(itertools.product(range(1, 15), repeat=2))
    rows = [(0, left, right, -(rank + 1) / 4) for rank, (left, right) in enumerate(pairs)]
    rules = Rules(*map(np.array, zip(*rows, strict=True)))
    words = pack_words([[(np.arange(1, 15), np.zeros(14, np.float32))] * 2])
    allowance = Allowance(ChartMemory(10**9), 10**9)
    found = ViterbiDecoder(rules, 0, np.arange(15)).near_best(words, within / 4 - 0.125, allowance)
    assert sorted(rule for *_, rule in found.forest.edges if rule >= 0) == list(range(within))
