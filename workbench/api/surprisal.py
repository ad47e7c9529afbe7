"""The job of `surprisal`."""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate, pairwise

from workbench.api.options import SurprisalOptions
from workbench.corpora.sentences import Entry
from workbench.formats.sentences import as_typed
from workbench.models.capabilities import IsLanguageModel
from workbench.models.interface import NoParse, Search
from workbench.models.trained import TrainedModel
from workbench.problems import counted, excerpt, notice
from workbench.reporting.surprisal import Surprisals


def surprisals_of(
    trained: TrainedModel, bursts: Iterable[list[Entry]], options: SurprisalOptions
) -> Iterator[Surprisals]:
    """Each sentence's come as soon as they are there."""
    model = trained.require(IsLanguageModel).language_model()
    search = Search(jobs=options.jobs, memory=options.memory)
    unknown_words = 0
    for burst in bursts:
        results = model.surprisals([entry.sentence for entry in burst], search)
        for entry, result in zip(burst, results, strict=True):
            words = list(entry.sentence.words)
            unknown = [not model.knows_word(word) for word in words]
            unknown_words += sum(unknown)
            if isinstance(result, NoParse):
                bits = [math.nan] * (len(words) + 1)
                failure = result.reason
            else:
                bits = result.tolist()
                failure = _impossibility(words, unknown, bits)
            if failure and words:
                notice(f"{entry.place}: {failure}")
            columns = _as_typed(entry), unknown, _items(entry), bits
            yield Surprisals(entry.number, *columns, failure, entry.share_read)
    if unknown_words:
        notice(f"{counted(unknown_words, 'unknown word')}; such a word is {model.pricing}")


def _as_typed(entry: Entry) -> list[str]:
    if entry.typed:
        return list(entry.typed)
    if isinstance(entry.source, str):
        return as_typed(entry.sentence.words, entry.source)
    return [word.replace("-LRB-", "(").replace("-RRB-", ")") for word in entry.sentence.words]


def _items(entry: Entry) -> list[int]:
    """Readers see "house." as one item, and a grammar as two words."""
    if not entry.offsets:
        return list(range(1, len(entry.sentence.words) + 1))
    spaces = (start > end for (_, end), (start, _) in pairwise(entry.offsets))
    return list(accumulate(spaces, initial=1))


def _impossibility(words: list[str], unknown: list[bool], bits: list[float]) -> str:
    if math.inf not in bits:
        return ""
    position = bits.index(math.inf)
    if position == len(words):
        return "no sentence of the grammar ends here"
    cause = "the grammar lacks it" if unknown[position] else "no sentence of the grammar starts so"
    return f"impossible from word {position + 1}, '{excerpt(words[position], 30)}', on: {cause}"
