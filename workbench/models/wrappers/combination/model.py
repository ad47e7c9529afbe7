"""The model: each member parses, and then they vote."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from workbench.formats.archive import Archive
from workbench.formats.dialects import UNKNOWN_TAG
from workbench.learning.context import Context, side_by_side
from workbench.models import trained
from workbench.models.backing_off import as_given, predict_as_given
from workbench.models.capabilities import ChecksTags, KnowsTags, Restores, find_lexicon
from workbench.models.interface import Model, NoParse, Prediction, Search
from workbench.models.prediction import decoder_for
from workbench.models.trained import TrainedModel
from workbench.models.training_data import Provenance, TrainingData
from workbench.models.training_room import trainings_that_fit
from workbench.models.wrappers.combination.arcs import voted_arcs
from workbench.models.wrappers.combination.voting import voted
from workbench.trees.sentence import Sentence
from workbench.trees.structures import DEPENDENCIES, PHRASES
from workbench.variants.registry import all_wrappers
from workbench.variants.variant import Variant

_VOTES = {PHRASES: voted, DEPENDENCIES: voted_arcs}
_AT_ONCE = 1500  # sentences; the members take turns, so that each may use all the memory


def _restorers(models: Sequence[Model]) -> list[Restores]:
    """What members would add to their own trees is added to the combined one, in the same order."""
    found: dict[str, Restores] = {}
    for model in models:
        while isinstance(model, Restores):
            found[model.restores] = model
            model = model.base
    return [found[each.restores] for each in all_wrappers() if each.restores in found]


class Combination:
    def __init__(self, variant: Variant, models: Sequence[Model]) -> None:
        self._members = [
            TrainedModel(model, member, Provenance("", 0, 0))
            for model, member in zip(models, variant.members, strict=True)
        ]
        self._distinct = {
            name: self._members[number - 1] for name, number in _numbers(variant).items()
        }
        self._variant = variant
        self._vote = _VOTES[variant.structure]
        self._restorers = _restorers(models)
        self._tag_sets = [tags for model in models if (tags := find_lexicon(model, ChecksTags))]
        self._lexicons = [
            lexicon for model in models if (lexicon := find_lexicon(model, KnowsTags))
        ]

    @classmethod
    def train(cls, variant: Variant, data: TrainingData, context: Context) -> "Combination":
        distinct = variant.distinct_members

        def train(member: Variant, own: Context) -> Model:
            return trained.train_model(member, data, own.stage(member.name, 0, 1))

        members = list(distinct.values())
        at_once = min(trainings_that_fit(member, data, context.device) for member in members)
        models = dict(zip(distinct, side_by_side(train, members, context, at_once), strict=True))
        return cls(variant, [models[member.canonical] for member in variant.members])

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterator[Prediction | NoParse]:
        asked = search._replace(details=True)
        decoders = {name: decoder_for(member, asked) for name, member in self._distinct.items()}
        for first in range(0, len(sentences), _AT_ONCE):
            some = sentences[first : first + _AT_ONCE]
            found = {
                name: list(
                    predict_as_given(
                        member.parser.model, some, asked._replace(decode=decoders[name])
                    )
                )
                for name, member in self._distinct.items()
            }
            of_members = [found[member.variant.canonical] for member in self._members]
            results: Iterator[Prediction | NoParse]
            results = map(self._combined, some, zip(*of_members, strict=True))
            for restorer in self._restorers:
                results = restorer.finished(results)
            yield from results

    def _combined(
        self, sentence: Sentence, results: Sequence[Prediction | NoParse]
    ) -> Prediction | NoParse:
        parses = []
        remarks = []
        for member, result in zip(self._members, results, strict=True):
            if isinstance(result, NoParse) or result.failure:
                reason = result.reason if isinstance(result, NoParse) else result.failure
                remarks.append(f"{member.variant.name} has no vote: {reason}")
                continue
            parses.append(result)
            if result.remark:
                remarks.append(f"{member.variant.name}: {result.remark}")
        if not parses:
            return results[0]
        return as_given(self._vote(parses), sentence)._replace(remark="; ".join(remarks) or None)

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        if not self._lexicons:
            return [UNKNOWN_TAG] * len(words)
        return self._lexicons[0].likeliest_tags(words)

    def knows_tag(self, tag: str) -> bool:
        return all(tags.knows_tag(tag) for tags in self._tag_sets)

    def describe(self) -> Mapping[str, float]:
        return {"members": len(self._members)}

    def save(self, archive: Archive) -> None:
        for name, number in _numbers(self._variant).items():
            trained.save_parts(self._distinct[name], archive.member(str(number)))

    @classmethod
    def load(cls, variant: Variant, archive: Archive) -> "Combination":
        models = {
            name: trained.load_parts(variant.distinct_members[name], archive.member(str(number)))
            for name, number in _numbers(variant).items()
        }
        return cls(variant, [models[member.canonical] for member in variant.members])


def _numbers(variant: Variant) -> dict[str, int]:
    """Each distinct member is stored under the place where it first stands, counted from 1."""
    names = [member.canonical for member in variant.members]
    return {name: names.index(name) + 1 for name in variant.distinct_members}


def of_trained(variant: Variant, members: Sequence[TrainedModel]) -> TrainedModel:
    """The members must be trained already, on the same trees."""
    model = Combination(variant, [member.model for member in members])
    return replace(members[0], model=model, variant=variant)
