"""The dependency parsers' searches, against enumeration, and the oracle of arc-standard."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.learning.action_scores import ByNetwork
from workbench.learning.beam import Searcher
from workbench.models.arc_factored import eisner as eisner
from workbench.models.arc_factored import mst as mst
from workbench.models.dependencies.relations import Arcs, Relations
from workbench.models.transition.arc_standard import actions as moves
from workbench.models.transition.arc_standard.actions import (
    ArcAction,
    Configuration,
    built_arcs,
    oracle,
)
from workbench.models.transition.arc_standard.atoms import ATOMS
from workbench.models.transition.arc_standard.kernels import beam_kernels, decode_by_network
from workbench.trees.dependencies import Token, non_projective, structure_faults
from workbench.trees.sentence import Sentence

slow = pytest.mark.slow


def tokens(heads):
    return [Token("w", "T", int(head), "r") for head in heads]


@cache
def all_trees(length, projective=False):
    return [
        heads
        for heads in product(range(length + 1), repeat=length)
        if not structure_faults(tokens(heads))
        and not (projective and non_projective(tokens(heads)))
    ]


@st.composite
def random_heads(draw):
    order = draw(st.permutations(range(1, draw(st.integers(1, 12)) + 1)))
    heads = [0] * len(order)
    for done, word in enumerate(order[1:], 1):
        heads[word - 1] = draw(st.sampled_from(order[:done]))
    return heads


def test_the_enumeration_has_the_known_numbers_of_trees():
    assert (len(all_trees(5)), len(all_trees(5, projective=True))) == (5**4, 143)


@slow
@pytest.mark.parametrize(("search", "projective"), [(eisner, True), (mst, False)])
@pytest.mark.parametrize("length", range(1, 7))
def test_the_decoders_equal_enumeration(search, projective, length):
    trees = np.array(all_trees(length, projective))
    words = np.arange(1, length + 1)
    generator = np.random.default_rng(length)
    for trial in range(120):
        scores = generator.normal(0, 3, (length + 1, length + 1))
        scores[:, 0] += 10 * (trial % 2)  # every word would rather be a root
        if trial % 3 == 0:
            scores = scores.round() // 3  # many ties
        heads = search.best_heads(scores)
        assert (trees == heads).all(1).any()
        assert scores[words, heads].sum() == pytest.approx(scores[words, trees].sum(1).max())


@slow
@pytest.mark.parametrize("search", [eisner, mst])
def test_the_decoders_give_a_tree_of_500_words(search):
    heads = search.best_heads(np.random.default_rng(0).normal(size=(501, 501)))
    assert len(heads) == 500 and not structure_faults(tokens(heads))


@given(random_heads())
def test_the_oracle_rebuilds_any_tree_and_swaps_only_for_crossing_arcs(heads):
    gold = Arcs(heads, list(range(len(heads))))
    actions = oracle(gold)
    assert built_arcs(actions, len(heads)) == gold
    assert (ArcAction(moves.SWAP) in actions) == bool(non_projective(tokens(heads)))


@pytest.mark.parametrize("name", ["gum-ud", "latin-ud"])
def test_the_oracle_rebuilds_every_real_tree(data, name):
    trees = read_corpus([data / name]).trees
    relations = Relations.of(trees)
    assert len(trees) > 2000
    for tree in trees:
        arcs = built_arcs(oracle(relations.arcs(tree)), len(tree.tokens))
        rebuilt = relations.tree(arcs, Sentence.of_tree(tree))
        assert [token[2:4] for token in rebuilt.tokens] == [token[2:4] for token in tree.tokens]


ACTIONS = [
    *map(ArcAction, (moves.IDLE, moves.SHIFT, moves.SWAP)),
    *(ArcAction(move, 0) for move in (moves.LEFT_ARC, moves.RIGHT_ARC, moves.ROOT_ARC)),
]


def searcher(system, length, width):
    """With a network that has no preference."""
    zeros = [np.zeros(shape, np.float32) for shape in ((1, 1), (1, 6), 6, 1, 6)]
    scorer = ByNetwork(np.zeros(0, np.int64), np.zeros(0, np.int64), *zeros)
    sizes = len(ACTIONS), system.columns, len(ATOMS.places) + len(ATOMS.facts), system.steps_a_word
    return Searcher(scorer, np.array([1, length + 1]), width, *sizes)


@slow
@pytest.mark.parametrize("swaps_a_word", [0, 1])
def test_an_unbounded_beam_reaches_exactly_the_trees(swaps_a_word):
    system = beam_kernels(ACTIONS, swaps_a_word)
    paths = decode_by_network(system.tables, searcher(system, 4, 20_000), 20_000).of_sentence(0)
    found = {tuple(built_arcs([ACTIONS[each] for each in path], 4).heads) for path, _ in paths}
    assert len(paths) < 20_000 and found == set(all_trees(4, projective=not swaps_a_word))


@slow
@given(random_heads())
def test_the_kernels_stack_and_queue_are_the_oracles(heads):
    actions = oracle(Arcs(heads, [0] * len(heads)))
    system = beam_kernels(ACTIONS, 12)
    path = np.array([ACTIONS.index(action) for action in actions], np.int32)
    contexts = system.contexts(
        system.tables, searcher(system, len(heads), 1)._replace(scorer=None), path
    )
    configuration = Configuration(len(heads))
    latest = {}  # dependent, by its head and its move
    for context, action in zip(contexts.tolist(), actions, strict=True):
        atoms = dict(zip(ATOMS.places, context, strict=False))
        stack = [*reversed(configuration.stack), 0, 0, 0]
        assert context[:6] == stack[:3] + [*reversed(configuration.queue), 0, 0, 0][:3]
        assert atoms["s0l"] == latest.get((stack[0], moves.LEFT_ARC), 0)
        assert atoms["s1r"] == latest.get((stack[1], moves.RIGHT_ARC), 0)
        is_left = action.move == moves.LEFT_ARC
        latest[stack[not is_left], action.move] = stack[is_left]
        configuration.apply(action)
