"""An analyser for the tags, a parser of phrases, and the way back to dependencies."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.learning.factors import Factors
from workbench.models.capabilities import LACKS, Decodes, Explains, HasFeatures, KBest, find_capable
from workbench.models.dependencies.relations import tree_of
from workbench.models.dependencies.taggers import Taggers, taggers_alone
from workbench.models.interface import Model, NoParse, Prediction, Search, TrainBase
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.arcs.phrases import Scheme, phrase_data
from workbench.problems import WorkbenchError
from workbench.trees.arc_phrases import leaf_tag
from workbench.trees.constraints import missing_arcs
from workbench.trees.dependencies import (
    DependencyTree,
    as_dependencies,
    has_sound_heads,
)
from workbench.trees.sentence import Sentence
from workbench.trees.structures import DEPENDENCIES
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant

_TAGGING_SHARE = 0.2  # of the training time
_AT_ONCE = 2000  # sentences
_LIST_LENGTH = 50


class AsPhrases:
    def __init__(self, base: Model, scheme: Scheme, taggers: Taggers, variant: Variant) -> None:
        self.base = base
        self.lexicon = taggers
        self.scheme = scheme
        self._gives_morphology = MORPHOLOGY.is_on(variant)
        # A model that has learned how far to trust its own tags parses better with those.
        self._passes_tags = not (isinstance(base, HasFeatures) or variant.has_network)
        if isinstance(base, Decodes):
            # max-brackets leaves out doubtful brackets, and here each bracket is a word's arc.
            self.decoders = sorted(base.decoders, key=lambda name: name == "max-brackets")
        if isinstance(base, HasFeatures):
            self.linear_models = base.linear_models

    @classmethod
    def train(
        cls, variant: Variant, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "AsPhrases":
        taggers = taggers_alone(variant, data, context.stage("", 0, _TAGGING_SHARE))
        scheme, phrases = phrase_data(data)
        base = train_base(phrases, context.stage("", _TAGGING_SHARE, 1))
        return cls(base, scheme, taggers, variant)

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterator[Prediction | NoParse]:
        for first in range(0, len(sentences), _AT_ONCE):
            some = sentences[first : first + _AT_ONCE]
            tagged = self.lexicon.tagged(some)
            results = list(self.base.predict(list(map(self._for_base, some, tagged)), search))
            for given, sentence, result in zip(some, tagged, results, strict=True):
                if isinstance(result, NoParse) and not result.refused:  # other tags may do
                    (result,) = self.base.predict([Sentence(sentence.words)], search)
                parse = self._as_arcs(result, sentence)
                if missing_arcs(parse.tree, given.arcs) and isinstance(self.base, KBest):
                    parse = self._nearest_to(given, sentence, search) or parse
                yield parse

    def _nearest_to(self, given: Sentence, tagged: Sentence, search: Search) -> Prediction | None:
        """Heads say little of spans, so the search is among the base's best trees."""
        decode = next(iter(cast(KBest, self.base).ranking_decoders), "")
        listing = search._replace(decode=decode, kbest=_LIST_LENGTH, jobs=1, details=False)
        (best,) = self.base.predict([self._for_base(given, tagged)], listing)
        if isinstance(best, NoParse):
            return None
        parses = (self._as_arcs(each, tagged) for each in (best, *best.runners_up))
        return min(parses, key=lambda parse: len(missing_arcs(parse.tree, given.arcs)))

    def _for_base(self, given: Sentence, tagged: Sentence) -> Sentence:
        if not given.tags and not self._passes_tags:
            return Sentence(given.words)
        (sentence,) = self.lexicon.for_features([tagged])
        return Sentence(sentence.words, list(map(leaf_tag, sentence.universal_tags or ())))

    def _as_arcs(self, parse: Prediction | NoParse, tagged: Sentence) -> Prediction:
        if not self._gives_morphology:
            tagged = tagged._replace(lemmas=None, features=None)
        if isinstance(parse, NoParse):  # the words still get their tags
            fallback = as_dependencies(DEPENDENCIES.fallback(tagged, tagged.words, parse.reason))
            tokens = tree_of(
                tagged, [(token.head, token.relation) for token in fallback.tokens]
            ).tokens
            tree = DependencyTree(tokens, fallback.other_lines)
            return Prediction(tree, failure=parse.reason, refused=parse.refused)
        arcs = [(token.head, token.relation) for token in self.scheme.arcs(parse.tree)]
        return Prediction(tree_of(tagged, arcs), remark=parse.remark, derivation=parse)

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        base = find_capable(self.base, Explains)
        if base is None:
            raise WorkbenchError(f"this model {LACKS[Explains]}")
        tree = as_dependencies(gold)
        if not has_sound_heads(tree.tokens):
            return Factors(obstacle="it has a cycle, or a word without a head")
        (tagged,) = self.lexicon.tagged([sentence])
        parse = prediction.derivation or prediction
        return base.explain(self.scheme.phrases(tree), self._for_base(sentence, tagged), parse)

    def describe(self) -> Mapping[str, float]:
        return self.base.describe()

    def save(self, archive: Archive) -> None:
        self.scheme.save(archive)
        self.lexicon.save(archive.member("tags"))

    @classmethod
    def load(cls, variant: Variant, archive: Archive, base: Model) -> "AsPhrases":
        taggers = Taggers.load(variant, archive.member("tags"))
        return cls(base, Scheme.load(archive), taggers, variant)
