"""Threads and a memory budget, for models that fill a chart for each sentence."""

from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future
from typing import Protocol, TypeVar

from workbench.chart.memory import ChartMemory, OverBudget
from workbench.models.interface import NoParse, Prediction, Search
from workbench.threads import thread_count, thread_pool
from workbench.trees.sentence import Sentence

_BATCH_COST = 24_000  # in squared tokens: some 40 ordinary sentences, or one of 150 words
_SENTENCES_TO_JOIN = 100  # for each thread and joined batch, so that no thread is left idle
_BATCHES_AHEAD = 16  # for each thread

Results = list[Prediction | NoParse]
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)

DEAD_END = NoParse("its beam has no tree with all that was given")


class ChartParser(Protocol[Result_co]):
    def chart_bytes(self, length: int, search: Search) -> int:
        """The memory that a sentence of this length is known to need."""

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Sequence[Result_co]:
        """Called from many threads. Raises OverBudget if some sentence's forest does not fit."""


def chart_memory(search: Search) -> ChartMemory:
    return ChartMemory(int(search.memory * 1e9))


def parse_in_batches(
    parser: ChartParser[Result], sentences: Sequence[Sentence], search: Search, most_joined: int = 1
) -> Iterator[Result | NoParse]:
    """A parser that works on each distinct word of a batch once may have some batches joined."""
    threads = thread_count(search.jobs)
    joined = min(max(len(sentences) // (_SENTENCES_TO_JOIN * threads), 1), most_joined)
    memory = chart_memory(search)
    pool = thread_pool(threads)
    running: deque[Future[list[Result | NoParse]]] = deque()
    try:
        for batch in _batches(sentences, joined * _BATCH_COST):
            running.append(pool.submit(_parse_batch, parser, batch, search, memory))
            while running and (running[0].done() or len(running) > _BATCHES_AHEAD * threads):
                yield from running.popleft().result()
        while running:
            yield from running.popleft().result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _batches(sentences: Sequence[Sentence], batch_cost: int) -> Iterator[list[Sentence]]:
    batch: list[Sentence] = []
    cost = 0
    for sentence in sentences:
        batch.append(sentence)
        cost += (len(sentence.words) + 2) ** 2
        if cost >= batch_cost:
            yield batch
            batch = []
            cost = 0
    if batch:
        yield batch


def _parse_batch(
    parser: ChartParser[Result], batch: Sequence[Sentence], search: Search, memory: ChartMemory
) -> list[Result | NoParse]:
    refusals = [chart_refusal(parser, sentence, search) for sentence in batch]
    accepted = [sentence for sentence, refusal in zip(batch, refusals, strict=True) if not refusal]
    try:
        found = iter(parser.parse_batch(accepted, search, memory))
    except OverBudget:
        if len(batch) == 1:
            return [forest_refusal(batch[0], search)]
        return [_parse_batch(parser, [sentence], search, memory)[0] for sentence in batch]
    return [refusal or next(found) for refusal in refusals]


def chart_refusal(
    parser: ChartParser[object], sentence: Sentence, search: Search
) -> NoParse | None:
    length = len(sentence.words)
    needed = parser.chart_bytes(length, search)
    if needed <= int(search.memory * 1e9):
        return None
    return NoParse(
        f"the chart for its {length} tokens could take {needed / 1e9:.2g} GB, "
        f"over the budget of {search.memory:g} GB (--memory)",
        refused=True,
    )


def forest_refusal(sentence: Sentence, search: Search) -> NoParse:
    return NoParse(
        f"the forest for its {len(sentence.words)} tokens is over the budget of "
        f"{search.memory:g} GB (--memory)",
        refused=True,
    )


def no_tree(sentence: Sentence) -> NoParse:
    given = "brackets" if sentence.brackets else "tags" if sentence.tags else "words"
    return NoParse(f"the grammar has no tree for these {given}")
