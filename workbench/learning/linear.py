"""A finished linear model: its words, templates and weights, and how they read to a person."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import Atoms, Groups, first_fault
from workbench.learning.epochs import Learned
from workbench.learning.factors import Factor
from workbench.learning.templates import FIRST_KEY, Templates, attributes_in
from workbench.learning.weights import (
    Entries,
    Weights,
    from_entries,
    load_weights,
    save_weights,
    weights_of,
)
from workbench.learning.words import WordTable
from workbench.trees.sentence import Sentence


class Terms(NamedTuple):
    """What a model's numbers stand for."""

    atoms: Atoms
    facts: Mapping[str, Sequence[str]]  # the names of each one's values
    choices: Sequence[str] = ("",)
    own_features: Mapping[int, str] = {}  # those with keys below the templates'


class FeatureSpace:
    """The templates and the vocabulary, which are fixed before any weight is learned."""

    def __init__(self, terms: Terms, groups: Groups, words: WordTable) -> None:
        self.terms = terms
        self.groups = groups
        self.words = words
        self.templates = Templates(groups, terms.atoms, words, terms.facts)
        self.context_size = len(terms.atoms.places) + len(terms.atoms.facts)

    @classmethod
    def fit(cls, terms: Terms, groups: Groups, sentences: Sequence[Sentence]) -> "FeatureSpace":
        return cls(terms, groups, WordTable.fit(sentences, attributes_in(groups, terms.atoms)))

    def feature(self, key: int, choice: int, weight: float) -> Factor:
        if key < FIRST_KEY:
            return Factor(self.terms.own_features.get(key, ""), 0, weight)
        text = self.templates.text_of(key)
        if chosen := self.terms.choices[choice]:
            text += f"  ⇒ {chosen}"
        return Factor(text, 0, weight, group=self.templates.template_of(key).group)


class LinearModel:
    def __init__(self, space: FeatureSpace, learned: Learned) -> None:
        self.space = space
        self._learned = learned

    @cached_property
    def weights(self) -> Weights:
        return from_entries(self._learned.weights, len(self.space.terms.choices))

    def describe(self, score_name: str) -> dict[str, float]:
        found, epochs, score = self._learned
        sizes = {"templates": len(self.space.templates.all), "weights": len(found.keys)}
        held_out = {} if score is None else {f"held_out_{score_name}": round(score, 2)}
        return {**sizes, "epochs": epochs, **held_out}

    def heaviest(self, name: str | None, most: int) -> list[Factor]:
        """`name` chooses a group, a value or a choice. A `most` of 0 is no limit."""
        keys, choices, weights = self._learned.weights
        chosen = np.arange(len(keys))
        if name is not None:
            is_named = np.array([name in choice.split() for choice in self.space.terms.choices])
            chosen = np.flatnonzero(self.space.templates.mentions(keys, name) | is_named[choices])
        chosen = chosen[np.argsort(-np.abs(weights[chosen]), kind="stable")[: most or None]]
        return self._features(Entries(keys[chosen], choices[chosen], weights[chosen]))

    def features_of(self, keys: Ints, choices: Any = 0) -> list[Factor]:
        """Features without a weight are left out. `keys` is [decisions, templates]."""
        each = np.broadcast_to(np.reshape(choices, (-1, 1)), keys.shape).flatten().astype(np.int64)
        weights = weights_of(self.weights, keys.flatten(), each)
        known = weights != 0
        return self._features(Entries(keys.flatten()[known], each[known], weights[known]))

    def _features(self, found: Entries) -> list[Factor]:
        return list(map(self.space.feature, *(column.tolist() for column in found)))

    def save(self, archive: Archive) -> None:
        """The templates are saved too, so that a change to a built-in group cannot affect it."""
        found, epochs, score = self._learned
        archive.values.update(groups=self.space.groups, epochs=epochs, held_out_score=score)
        self.space.words.save(archive)
        save_weights(found, archive)

    @classmethod
    def load(cls, terms: Terms, archive: Archive) -> "LinearModel":
        values: dict[str, Any] = archive.values
        groups = {name: strings(texts) for name, texts in values["groups"].items()}
        for texts in groups.values():
            require(not first_fault(texts, [terms.atoms]), "a template has an unknown atom")
        space = FeatureSpace(terms, groups, WordTable.load(archive))
        found = load_weights(archive, space.templates.stop_key, len(terms.choices))
        score = values["held_out_score"]
        return cls(space, Learned(found, int(values["epochs"]), score and float(score)))
