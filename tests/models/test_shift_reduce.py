import json
from itertools import islice

import numpy as np
import pytest
from helpers import predict, train, trees
from hypothesis import given

from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.learning.epochs import Learned
from workbench.learning.linear import LinearModel
from workbench.learning.templates import FIRST_KEY
from workbench.learning.weights import Entries
from workbench.models.model_file import save_model
from workbench.models.transition.shift_reduce import actions as moves
from workbench.models.transition.shift_reduce.actions import built_tree, oracle
from workbench.trees.clean import clean
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence

TREEBANK = "(S (NP (D a) (J b) (N c)) (VP (V d)))\n(S (NP (N c)) (V d))\n" * 2


def rebuilds(tree):
    built = built_tree(oracle(tree, default_head_rules()), Sentence.of_tree(tree, with_tags=True))
    return one_line(built) == one_line(clean(tree))


@given(trees())
def test_the_oracle_rebuilds_any_tree(tree):
    assert rebuilds(tree)


@pytest.mark.parametrize("treebank", ["craft", "gum", "icepahc-modern"])
def test_the_oracle_rebuilds_every_real_tree(data, treebank):
    corpus = read_corpus([data / treebank / "train", data / treebank / "dev"])
    assert all(rebuilds(tree) for tree in corpus.trees if tree.has_words())


def with_random_weights(variant, seed):
    """A weight for every feature and action, so that the search meets every kind of state."""
    trained = train(TREEBANK, f"shift-reduce,epochs=1,no-triples,no-subtree-edges,{variant}")
    space = trained.model._linear.space
    choices = len(space.terms.choices)
    keys = np.repeat(np.arange(FIRST_KEY, space.templates.stop_key), choices)
    values = np.random.default_rng(seed).normal(size=len(keys)).astype(np.float32)
    found = Entries(keys, (np.arange(len(keys)) % choices).astype(np.int32), values)
    trained.model._linear = LinearModel(space, Learned(found, 1, None))
    return trained


def all_paths(actions, stack, words, chain=0):
    """The stack has the category of each partial phrase, and None for what is complete."""
    if stack == [None] and not words:
        yield [actions.index(moves.PhraseAction(moves.FINISH))]
    for number, (move, category, is_partial) in enumerate(actions):
        after = None
        if move == moves.SHIFT and words:
            after = [*stack, None], words - 1
        elif move == moves.UNARY and stack[-1:] == [None] and not chain:
            after = stack, words, 1
        elif move > moves.UNARY and len(stack) > 1:
            head, other = stack[-2:] if move == moves.HEAD_LEFT else stack[:-3:-1]
            if other is None and head in (None, category):
                after = [*stack[:-2], category if is_partial else None], words
        if after:
            yield from ([number, *rest] for rest in all_paths(actions, *after))


@pytest.mark.slow
@pytest.mark.parametrize(("words", "seed"), [("c", 0), ("c d", 1), ("d a", 2)])
def test_an_unbounded_beam_equals_exhaustive_search(words, seed):
    trained = with_random_weights("beam=4096", seed)
    model = trained.model
    (sentence,) = model.lexicon.tagged([Sentence(words.split())])
    paths = list(islice(all_paths(model.system.actions, [], len(sentence.words)), 4097))
    assert 1 < len(paths) <= 4096
    features = model._finder.features(model._linear, sentence, *paths)
    expected = sorted((sum(each.weight for each in own) for own in features), reverse=True)
    (found,) = model._finder.paths(model._linear.weights, [sentence], 4096)
    assert [score for _, score in found] == pytest.approx(expected, abs=1e-3)


@pytest.mark.slow
def test_a_beam_over_three_words_finds_what_enumeration_does():
    """With one label and no unary rule, so that partial phrases are met and can be listed."""
    model = train("(S (D a) (N c) (V d))\n(S (N c) (V d))", "shift-reduce,beam=4096").model
    (sentence,) = model.lexicon.tagged([Sentence(["a", "c", "d", "d"])])
    (found,) = model._finder.paths(model._linear.weights, [sentence], 4096)
    assert sorted(path for path, _ in found) == sorted(all_paths(model.system.actions, [], 4))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_weights_end_in_a_tree(seed):
    sentences = [Sentence(list("abcdxcab" * 5)[:length]) for length in range(1, 40)]
    found = predict(with_random_weights(f"beam={1 + seed % 3}", seed), sentences)
    assert [each.tree.words() for each in found] == [each.words for each in sentences]
    assert not any(each.failure or "@" in one_line(each.tree) for each in found)


@pytest.mark.slow
@pytest.mark.parametrize("update", ["early", "max-violation"])
def test_chart_shows_the_actions_that_were_learned_and_the_oracles(run, tmp_path, update):
    save_model(train(TREEBANK * 3, f"shift-reduce,update={update}"), tmp_path / "model")
    own, oracles = (
        json.loads(run("chart", tmp_path / "model", given, "--json").stdout)["steps"]
        for given in ("c d", "(S (NP (N c)) (V d))")
    )
    assert own == oracles
    assert [(step["stack"], step["buffer"], step["action"]) for step in own] == [
        ("", "c d", "shift"),
        ("N[c]", "d", "unary NP"),
        ("NP[c]", "d", "shift"),
        ("NP[c] V[d]", "", "reduce-left S"),
        ("S[c]", "", "finish"),
    ]
