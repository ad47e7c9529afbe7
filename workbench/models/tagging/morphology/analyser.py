"""Three steps: each word's tag, then its features one by one, and then its lemma.

In training, a word's hints come from a lexicon without its own part of the treebank. So the
classifiers meet new words as often as they will later, and learn how far to trust a hint.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import islice

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.classifier import Classifier, Trainer
from workbench.learning.context import Context
from workbench.models.tagging.morphology.decisions import INFLECTING, TAGGING, Words
from workbench.models.tagging.morphology.lemmas import Lemmatizer
from workbench.models.tagging.morphology.lexicon import Analysis, Hints, Lexicon, analyses_in
from workbench.models.training_data import jackknife
from workbench.transforms.columns import column_of, zipped
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import BLANK
from workbench.trees.sentence import Sentence

_LEXICON_FOLDS = 10
_WORDS_TO_SEE = 400_000  # over all the epochs
_LEAST_EPOCHS = 4
_MOST_EPOCHS = 10
_ABSENT = "=(absent)"  # after the name of a feature that a word lacks


@lru_cache(maxsize=1 << 14)
def _by_name(features: str) -> dict[str, str]:
    """A feature without a value, as CoNLL-X has them, is known by its place."""
    parts = [] if features == BLANK else features.split("|")
    return {
        part.partition("=")[0] if "=" in part else f"#{place:02}": part
        for place, part in enumerate(parts)
    }


def _choice(case: tuple[str, str]) -> str:
    features, name = case
    return _by_name(features).get(name, name + _ABSENT)


def _names_of_tags(analyses: Iterable[Analysis]) -> dict[str, list[str]]:
    """Each tag's features are in the order in which CoNLL-U wants them."""
    names: dict[str, set[str]] = defaultdict(set)
    for tag, features in {(each.tag, each.features) for each in analyses}:
        names[tag].update(_by_name(features))
    return {tag: sorted(own, key=lambda name: (name.lower(), name)) for tag, own in names.items()}


def _by_sentence(values: Iterable[str], sentences: Sequence[Sentence]) -> list[list[str]]:
    remaining = iter(values)
    return [list(islice(remaining, len(sentence.words))) for sentence in sentences]


class Analyser:
    def __init__(
        self,
        lexicon: Lexicon,
        tagger: Classifier | None,
        inflector: Classifier | None,
        names_of_tags: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        """Without a tagger it must be given the tags. Without an inflector it gives no features."""
        self._lexicon = lexicon
        self._tagger = tagger
        self._inflector = inflector
        self._names_of_tags = names_of_tags or _names_of_tags(lexicon.analyses)

    @cached_property
    def _lemmatizer(self) -> Lemmatizer:
        return Lemmatizer(self._lexicon.analyses)

    def analysed(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """Given tags are kept, apart from blank ones."""
        hints = [self._lexicon.hints(word) for sentence in sentences for word in sentence.words]
        words = Words(sentences, hints)
        tagged = self._tagged(sentences, words)
        analysed = []
        for sentence, features in zip(tagged, self._features(tagged, words), strict=True):
            lemmas = map(self._lemmatizer.lemma, sentence.words, sentence.tags or (), features)
            analysed.append(sentence._replace(lemmas=list(lemmas), features=features))
        return analysed

    def _tagged(self, sentences: Sequence[Sentence], words: Words) -> Sequence[Sentence]:
        if self._tagger is None or not sentences:
            return sentences
        answers = self._tagger.answers(words.tag_decisions(sentences))
        predicted = _by_sentence(map(self._tagger.choices.__getitem__, answers.tolist()), sentences)
        return [
            Sentence(sentence.words, filled(sentence.tags or tags, tags))
            for sentence, tags in zip(sentences, predicted, strict=True)
        ]

    def _features(self, tagged: Sequence[Sentence], words: Words) -> list[list[str]]:
        parts: list[list[str]] = [[] for sentence in tagged for _ in sentence.words]
        if self._inflector:
            decisions, positions, _ = words.feature_decisions(tagged, self._names_of_tags)
            answers = self._inflector.answers(decisions)
            choices = self._inflector.choices
            for position, answer in zip(positions.tolist(), answers.tolist(), strict=True):
                if answer and not choices[answer].endswith(_ABSENT):
                    parts[position].append(choices[answer])
        return _by_sentence(("|".join(own) or BLANK for own in parts), tagged)

    def save(self, archive: Archive) -> None:
        self._lexicon.save(archive)
        for name, classifier in (("tags", self._tagger), ("features", self._inflector)):
            archive.values[f"has_{name}"] = classifier is not None
            if classifier:
                classifier.save(archive.member(name))

    @classmethod
    def load(cls, archive: Archive, with_tags: bool) -> "Analyser":
        require(archive.values["has_tags"] is with_tags, "the tagger is missing, or one too many")
        tagger, inflector = (
            Classifier.load(task, archive.member(name)) if archive.values[f"has_{name}"] else None
            for name, task in (("tags", TAGGING), ("features", INFLECTING))
        )
        return cls(Lexicon.load(archive), tagger, inflector)


def filled(given: Sequence[str], predicted: Sequence[str]) -> list[str]:
    return [own if tag == BLANK else tag for tag, own in zip(given, predicted, strict=True)]


class AnalyserTrainer:
    def __init__(self, examples: Sequence[Sentence], settings: Settings, with_tags: bool) -> None:
        """The examples have their right tags, features and lemmas."""
        self._examples = examples
        self._settings = settings
        self._analyses = analyses_in(examples)
        self._names_of_tags = _names_of_tags(self._analyses)
        hints: list[Hints] = []
        for fold in jackknife(len(examples), _LEXICON_FOLDS):
            lexicon = Lexicon(self._analyses_without(fold))
            hints += [lexicon.hints(word) for index in fold for word in examples[index].words]
        self._epochs = min(max(_WORDS_TO_SEE // len(hints), _LEAST_EPOCHS), _MOST_EPOCHS)
        words = Words(examples, hints)
        self._of_tags = self._tag_trainer(words) if with_tags else None
        has_features = any(self._names_of_tags.values())
        self._of_features = self._feature_trainer(words) if has_features else None

    def _analyses_without(self, fold: range) -> Counter[Analysis]:
        return self._analyses - analyses_in(self._examples[fold.start : fold.stop])

    def _tag_trainer(self, words: Words) -> Trainer:
        tags = column_of([BLANK, *(tag for each in self._examples for tag in each.tags or ())])
        gold = tags.codes[1:].astype(np.int64)
        decisions = words.tag_decisions(self._examples)
        return Trainer(TAGGING, decisions, gold, tags.values, self._settings)

    def _feature_trainer(self, words: Words) -> Trainer:
        decisions, positions, name = words.feature_decisions(self._examples, self._names_of_tags)
        features = column_of(own for each in self._examples for own in each.features or ())
        right = zipped(features[positions], name).map(_choice)
        gold = right.codes.astype(np.int64) + 1
        return Trainer(INFLECTING, decisions, gold, [BLANK, *right.values], self._settings)

    def train(self, context: Context, left_out: range = range(0)) -> Analyser:
        epochs = (self._epochs + 1) // 2 if left_out else self._epochs
        tagger = inflector = None
        if trainer := self._of_tags:
            tagger = trainer.train_without(left_out, epochs, context.stage("tags", 0, 0.3))
        if trainer := self._of_features:
            inflector = trainer.train_without(left_out, epochs, context.stage("features", 0.3, 1))
        lexicon = Lexicon(self._analyses_without(left_out))
        return Analyser(lexicon, tagger, inflector, self._names_of_tags)

    def jackknifed(self, context: Context, folds: int) -> list[Sentence]:
        """Each example is analysed by a model that never saw it."""
        analysed = []
        for number, fold in enumerate(jackknife(len(self._examples), folds)):
            analyser = self.train(context.stage("", number / folds, (number + 1) / folds), fold)
            analysed += analyser.analysed([Sentence(self._examples[index].words) for index in fold])
        return analysed
