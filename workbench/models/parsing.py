"""Parsing many sentences with any model: threads, limits and fallback trees."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass
from functools import cache
from itertools import islice

from workbench.chart.memory import ChartMemory, OverBudget
from workbench.models.model import Model, Parse, Search, Sentence
from workbench.problems import UsageError, notice
from workbench.threads import thread_count, thread_pool
from workbench.trees.dialects import UNKNOWN_TAG
from workbench.trees.tree import NO_PARSE, NO_TREE, ROOT, Tree, plain_label

MAX_TOKENS = 500
_MOST_TAGGED = 20_000  # distinct words of a fallback tree: a line with more is no sentence
_BATCH_COST = 24_000  # in squared tokens: some 40 ordinary sentences, or one of 150 words


@dataclass(frozen=True)
class Resources:
    jobs: int | None = None  # threads; by default one for each core available
    memory: float = 3.0  # gigabytes for the charts of all threads together


def _settled(search: Search, model: Model) -> Search:
    """The search with its decoder named."""
    decode = search.decode or model.transform.variant["decode"] or model.decoders[0]
    if decode not in model.decoders:
        raise UsageError(
            f"a {model.kind} model decodes by {' or '.join(model.decoders)}, not {decode}"
        )
    if decode == "max-brackets" and search.kbest > 1:
        decode = model.decoders[0]
        notice(f"max-brackets gives one tree only, so these lists are ranked by {decode}")
    return search._replace(decode=decode)


class Parser:
    def __init__(self, model: Model, resources: Resources, search: Search = Search()) -> None:  # noqa: B008
        self._model = model
        self.threads = thread_count(resources.jobs)
        self.memory = ChartMemory(int(resources.memory * 1e9))
        self._unknown_tags: set[str] = set()
        self._search = _settled(search, model)
        model.prepare(self._search)

    def parse(self, sentences: Iterable[Sentence]) -> Iterator[Parse]:
        """One parse for each sentence, in order, whatever the number of threads."""
        pool = thread_pool(self.threads)
        running: deque[Future[list[Parse]]] = deque()
        try:
            for batch in self._batches(sentences):
                running.append(pool.submit(self._parse_batch, batch))
                while running and (running[0].done() or len(running) > 16 * self.threads):
                    yield from running.popleft().result()
            while running:
                yield from running.popleft().result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)

    def _batches(self, sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
        batch: list[Sentence] = []
        cost = 0
        for sentence in sentences:
            self._report_unknown_tags(sentence)
            batch.append(sentence)
            cost += (len(sentence.words) + 2) ** 2
            if cost >= _BATCH_COST:
                yield batch
                batch, cost = [], 0
        if batch:
            yield batch

    def _report_unknown_tags(self, sentence: Sentence) -> None:
        for tag in sentence.tags or ():
            if tag not in self._unknown_tags and not self._model.knows_tag(tag):
                self._unknown_tags.add(tag)
                notice(f"the grammar has no tag '{tag}'; such words are parsed as if untagged")

    def _parse_batch(self, batch: Sequence[Sentence]) -> list[Parse]:
        refusals = [self.refusal(len(sentence.words)) for sentence in batch]
        accepted = [sentence for sentence, why in zip(batch, refusals, strict=True) if not why]
        try:
            found = iter(self._model.parse_batch(accepted, self._search, self.memory))
        except OverBudget:
            if len(batch) == 1:
                return [self._fallback(batch[0], self.over_budget(batch[0]))]
            return [self._parse_batch([sentence])[0] for sentence in batch]
        return [
            (None if why else next(found)) or self._fallback(sentence, why)
            for sentence, why in zip(batch, refusals, strict=True)
        ]

    def refusal(self, length: int) -> str | None:
        if not length:
            return "it has no words"
        if length > MAX_TOKENS:
            return f"it has {length:,} tokens, over the limit of {MAX_TOKENS}"
        if (needed := self._model.chart_bytes(length, self._search)) > self.memory.budget:
            return (
                f"the chart for its {length} tokens could take {needed / 1e9:.2g} GB, "
                f"over the budget of {self.memory.budget / 1e9:g} GB (--memory)"
            )
        return None

    def over_budget(self, sentence: Sentence) -> str:
        return (
            f"the forest for its {len(sentence.words)} tokens is over the budget of "
            f"{self.memory.budget / 1e9:g} GB (--memory)"
        )

    def _fallback(self, sentence: Sentence, refusal: str | None) -> Parse:
        """All the words, tagged, under NOPARSE."""
        tags = sentence.tags or self._likeliest_tags(sentence.words)
        leaf = cache(lambda tag, word: Tree(plain_label(tag), (), word))
        leaves = list(map(leaf, tags, sentence.words))
        reason = refusal or self._model.why_no_parse(sentence, self.memory)
        return Parse(
            Tree(ROOT, [Tree(NO_PARSE, leaves)]) if leaves else NO_TREE, None, reason, bool(refusal)
        )

    def _likeliest_tags(self, words: Sequence[str]) -> list[str]:
        distinct = islice(dict.fromkeys(words), _MOST_TAGGED)
        tags = {word: self._model.likeliest_tag(word) for word in distinct}
        return [tags.get(word, UNKNOWN_TAG) for word in words]
