"""Predicting with any model: one tree for each sentence, whatever becomes of it."""

from collections.abc import Iterator, Sequence
from itertools import islice

from workbench.formats.dialects import UNKNOWN_TAG
from workbench.models.backing_off import predict_as_given
from workbench.models.capabilities import LACKS, ChecksTags, Decodes, KBest, KnowsTags, find_lexicon
from workbench.models.interface import MAX_TOKENS, NoParse, Prediction, Search
from workbench.models.trained import TrainedModel, expect_kernels
from workbench.problems import UsageError, WorkbenchError, listed, notice
from workbench.threads import thread_count
from workbench.trees.constraints import with_constraints
from workbench.trees.sentence import Sentence

_MOST_TAGGED = 20_000  # distinct words of a fallback tree: a line with more is no sentence


def length_refusal(sentence: Sentence) -> NoParse | None:
    length = len(sentence.words)
    if not length:
        return NoParse("it has no words", refused=True)
    if length > MAX_TOKENS:
        return NoParse(f"it has {length:,} tokens, over the limit of {MAX_TOKENS}", refused=True)
    return None


class Predictor:
    def __init__(self, trained: TrainedModel, search: Search) -> None:
        self._model = trained.model
        self._structure = trained.variant.structure
        self._lexicon = find_lexicon(trained.model, KnowsTags)
        self.search = search._replace(decode=decoder_for(trained, search))
        self._unknown_tags: set[str] = set()
        expect_kernels(trained.variant, "parse", thread_count(search.jobs))

    def predict(self, sentences: Sequence[Sentence]) -> Iterator[Prediction]:
        """Predictions come in order, each as soon as it is there."""
        self._report_unknown_tags(sentences)
        accepted = [sentence for sentence in sentences if not length_refusal(sentence)]
        found = predict_as_given(self._model, accepted, self.search)
        for sentence in sentences:
            result = length_refusal(sentence) or next(found)
            yield self._fallback(sentence, result) if isinstance(result, NoParse) else result

    def _report_unknown_tags(self, sentences: Sequence[Sentence]) -> None:
        model = find_lexicon(self._model, ChecksTags)
        if model is None:
            return
        given = dict.fromkeys(tag for sentence in sentences for tag in sentence.tags or () if tag)
        new = [tag for tag in given if tag not in self._unknown_tags and not model.knows_tag(tag)]
        self._unknown_tags.update(new)
        if new:
            tags = listed([f"'{tag}'" for tag in new])
            notice(f"the model has no tag {tags}; {self._structure.on_unknown_tags}")

    def _fallback(self, sentence: Sentence, no_parse: NoParse) -> Prediction:
        if not sentence.has_all_tags:
            sentence = sentence.with_open_tags(self._likeliest_tags(sentence.words))
        flat = self._structure.fallback(sentence, sentence.tags or (), no_parse.reason)
        tree = with_constraints(flat, sentence)
        return Prediction(tree, failure=no_parse.reason, refused=no_parse.refused)

    def _likeliest_tags(self, words: Sequence[str]) -> list[str]:
        tags = {}
        if words and self._lexicon:
            distinct = list(islice(dict.fromkeys(words), _MOST_TAGGED))
            tags = dict(zip(distinct, self._lexicon.likeliest_tags(distinct), strict=True))
        return [tags.get(word, UNKNOWN_TAG) for word in words]


def decoder_for(trained: TrainedModel, search: Search) -> str:
    """The decoder's name, after checking that the model can make this search."""
    trained = trained.parser
    if search.kbest > 1 and not trained.variant.structure.has_lists:
        raise WorkbenchError(f"the {trained.variant.kind.name} model {LACKS[KBest]}")
    rankers = trained.require(KBest).ranking_decoders if search.kbest > 1 else ()
    if not isinstance(trained.model, Decodes):
        if search.decode:
            raise WorkbenchError(f"the {trained.variant.parts[-1]} model {LACKS[Decodes]}")
        return ""
    decoders = trained.require(Decodes).decoders
    decode = search.decode or str(trained.variant.written.get("decode") or decoders[0])
    if decode not in decoders:
        kind = trained.variant.kind.name
        raise UsageError(f"the {kind} model decodes by {' or '.join(decoders)}, not {decode}")
    if rankers and decode not in rankers:
        notice(f"{decode} gives one tree only, so these lists are ranked by {rankers[0]}")
        return rankers[0]
    return decode
