"""Weights, learners and templates, against plain dictionaries and arithmetic."""

from collections import defaultdict

import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.learning import blocks, learners, weights
from workbench.learning.atoms import Atoms
from workbench.learning.linear import FeatureSpace, Terms
from workbench.learning.templates import keys_in
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence

pytestmark = pytest.mark.slow

CHOICES = 40


@numba.njit
def update(table, key, choice, change, time):
    learners.update(table, np.array([key]), 1, choice, change, time)


@numba.njit
def scores_of(table, key):
    scores = np.zeros(table.choices + 16, np.float32)
    weights.add_scores(table, np.array([key]), 1, scores)
    return scores[: table.choices]


_UPDATE = st.tuples(
    st.sampled_from([1, 2, 3, 2**40, 2**62]),
    st.integers(0, CHOICES - 1),
    st.sampled_from([-1.0, 1.0]),
)


@settings(max_examples=40)
@given(st.lists(_UPDATE, min_size=1, max_size=120))
def test_the_averaged_perceptron_is_the_mean_of_its_weights(updates):
    table = weights.empty_weights(CHOICES)
    plain = defaultdict(lambda: np.zeros(CHOICES))
    total = defaultdict(lambda: np.zeros(CHOICES))
    for time, (key, choice, change) in enumerate(updates):
        table = weights.with_space(table, 4)
        update(table, key, choice, change, time)
        plain[key][choice] += change
        for known, row in plain.items():
            total[known] += row
    mean = table._replace(weight=learners.averaged_weights(table, len(updates)))
    stored = weights.from_entries(weights.sorted_entries(mean), CHOICES)
    for key in plain:
        assert scores_of(table, key) == pytest.approx(plain[key])
        assert scores_of(stored, key) == pytest.approx(total[key] / len(updates), abs=1e-5)
    assert not scores_of(stored, 99).any()


ATOMS = Atoms("a toy", ("here", "there"), ("mood",))
TERMS = Terms(ATOMS, {"mood": ["calm", "cross"]})
SENTENCES = [Sentence(["Glims", "florp", "B12-rich"], ["N", "V", "A"])] * 2


def test_a_key_says_what_its_feature_is():
    templates = ["here.suffix2 there.shape mood", "there.tag", "here.word", "mood here.prefix1"]
    space = FeatureSpace.fit(TERMS, {"toy": templates}, SENTENCES)
    tokens = space.words.encode([Sentence(["Slims", "B12-rich"], ["N", "A"])])
    contexts = np.array([[1, 2, 1], [2, 0, 0]], np.int32)
    keys = keys_in(space.templates.compiled(), contexts, tokens.rows)
    assert [list(map(space.templates.text_of, row)) for row in keys.tolist()] == [
        [
            "here.suffix2=ms  there.shape=X9-x  mood=cross",
            "there.tag=A",
            "here.word=(rare)",
            "mood=cross  here.prefix1=(rare)",
        ],
        [
            "here.suffix2=ch  there.shape=(none)  mood=calm",
            "there.tag=(none)",
            "here.word=B12-rich",
            "mood=calm  here.prefix1=b",
        ],
    ]


def test_a_template_with_too_many_combinations_is_refused():
    words = [Sentence([f"w{number}"] * 2, ["N"] * 2) for number in range(400)]
    template = " ".join(
        f"{place}.{name}"
        for place in ATOMS.places
        for name in ("word", "lower", "suffix4", "suffix5")
    )
    with pytest.raises(WorkbenchError, match="too many features"):
        FeatureSpace.fit(TERMS, {"toy": [template]}, words)


def test_sentences_that_are_encoded_together_get_their_own_rows():
    space = FeatureSpace.fit(TERMS, {"toy": ["here.suffix2 there.tag"]}, SENTENCES)
    sentences = [SENTENCES[0], Sentence([], []), Sentence(["florp"], ["V"])]
    alone = [space.words.encode([sentence]).rows.tolist() for sentence in sentences]
    assert [rows.tolist() for rows in space.words.encode(sentences).by_sentence()] == alone
    assert space.words.encode([]).by_sentence() == []


@numba.njit
def scores_by_blocks(scorer, contexts):
    blocks.forget_sums(scorer)
    scores = np.zeros((len(contexts), scorer.weights.choices + 16), np.float32)
    for row in range(len(contexts)):
        blocks.add_weights(scorer, contexts[row], False, scores[row])
    return scores[:, : scorer.weights.choices]


@pytest.mark.parametrize("named", [(), (("here",), ("mood",), ("here", "mood"), ("there",))])
def test_remembered_sums_equal_the_sums_of_the_weights(named):
    """There are more different contexts than a block remembers, and the weights change."""
    sentences = [Sentence([f"w{number}" for number in range(30)], ["N", "V", "A"] * 10)] * 2
    templates = ["here.word", "here.tag mood", "here.word there.word", "there.tag", "there.word"]
    terms = TERMS._replace(atoms=ATOMS._replace(blocks=named))
    space = FeatureSpace.fit(terms, {"toy": templates}, sentences)
    tokens = space.words.encode(sentences[:1]).rows
    random = np.random.default_rng(0)
    contexts = random.integers([31, 31, 2], size=(3000, 3)).astype(np.int32)
    keys = keys_in(space.templates.compiled(), contexts, tokens)
    table = weights.with_space(weights.empty_weights(CHOICES), 20_000)
    scorer = blocks.by_features(blocks.in_blocks(space, space.templates.all), table, tokens)
    plain = defaultdict(lambda: np.zeros(CHOICES))
    for _ in range(2):
        for key in random.choice(keys.flatten(), 2000).tolist():
            choice = int(random.integers(CHOICES))
            update(table, key, choice, 1.0, 0)
            plain[key][choice] += 1
        expected = [sum(plain[key] for key in row) for row in keys.tolist()]
        assert np.array_equal(scores_by_blocks(scorer, contexts), expected)
