"""The inside-outside algorithm: a grammar's weights from sentences, by expectation maximization.

It is Baker's (1979). With given brackets, only the trees that cross none of them are counted
(Pereira and Schabes 1992).
"""

import math
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

import numpy as np

from workbench.chart.exact.expectations import expectations
from workbench.chart.exact.prefixes import chart_bytes, inside_chart
from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Floats
from workbench.models.batching import parse_in_batches
from workbench.models.grammar.shared.cfg import Cfg, Rule, Word
from workbench.models.grammar.written.search import CompiledGrammar
from workbench.models.grammar.written.sums import WrittenSums
from workbench.models.interface import NoParse, Search
from workbench.trees.sentence import Sentence

# Rounding must not take a sentence's last parse away, or the likelihood would seem to rise.
_LEAST_PROBABILITY = 1e-30
_EMPTY = NoParse("the grammar has no empty sentence")


class Expected(NamedTuple):
    """It is what one grammar makes of the sentences."""

    grammar: Cfg
    counts: Floats  # of its rules
    log_likelihood: float  # of the sentences that have a parse
    failures: dict[int, NoParse]  # by the sentence's index

    def uses(self) -> dict[str, float]:
        """They are each symbol's expected count."""
        totals = dict.fromkeys(self.grammar.rules_of, 0.0)
        for rule, count in zip(self.grammar.rules, self.counts.tolist(), strict=True):
            totals[rule.symbol] += count
        return totals


class _OfSentence(NamedTuple):
    log_probability: float
    rules: Floats  # expected counts, as the kernel has the rules
    words: dict[tuple[str, int], float]  # likewise, by word and symbol


class _RuleCounter:
    def __init__(self, grammar: Cfg, helpers: Container[str]) -> None:
        self.compiled = CompiledGrammar(grammar)
        self.sums = WrittenSums(self.compiled, helpers)

    def chart_bytes(self, length: int, search: Search) -> int:
        return 2 * chart_bytes(self.sums.tables, length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> list[_OfSentence | NoParse]:
        longest = max((len(sentence.words) for sentence in sentences), default=0)
        with memory.reserve(self.chart_bytes(longest, search)):
            return list(map(self._count, sentences))

    def _count(self, sentence: Sentence) -> _OfSentence | NoParse:
        if not sentence.words:
            probability = self.sums.of_no_words
            no_rules = np.zeros(len(self.sums.tables.order))
            return _OfSentence(math.log(probability), no_rules, {}) if probability else _EMPTY
        (tags,) = self.sums.word_tags([sentence])
        spans = [(bracket.start, bracket.end) for bracket in sentence.brackets]
        chart = inside_chart(self.sums.tables, tags, spans)
        *prefixes, log_probability = chart.log_prefixes()
        if log_probability == -math.inf:
            return NoParse(_why_no_parse(sentence, prefixes))
        nodes, rules = expectations(self.sums.tables, chart)
        words: dict[tuple[str, int], float] = {}
        for position, symbol in np.argwhere(nodes.words).tolist():
            key = self.compiled.spelling_of(sentence.words[position]), symbol
            words[key] = words.get(key, 0) + nodes.words[position, symbol]
        return _OfSentence(log_probability, rules, words)


def _why_no_parse(sentence: Sentence, log_prefixes: list[float]) -> str:
    given = " with what is given of it" if sentence.brackets or sentence.tags else ""
    if -math.inf not in log_prefixes:
        return f"the grammar cannot end it there{given}"
    position = log_prefixes.index(-math.inf)
    return f"the grammar cannot go on with word {position + 1}, '{sentence.words[position]}'{given}"


def expected_counts(
    grammar: Cfg, sentences: Sequence[Sentence], search: Search, helpers: Container[str] = ()
) -> Expected:
    """Sums are in the sentences' order, so threads change nothing."""
    counter = _RuleCounter(grammar, helpers)
    of_rules = np.zeros(len(counter.sums.tables.order))
    of_words: Counter[tuple[str, int]] = Counter()
    log_likelihood = 0.0
    failures = {}
    for index, found in enumerate(parse_in_batches(counter, sentences, search)):
        if isinstance(found, NoParse):
            failures[index] = found
            continue
        log_likelihood += found.log_probability
        of_rules += found.rules
        of_words.update(found.words)
    empty = sum(not each.words and index not in failures for index, each in enumerate(sentences))
    counts = counter.sums.rule_counts(of_rules, empty)
    # Binarizing keeps each usable rule in its place, and puts the new ones after them.
    by_rule = {}
    for rule, count in zip(grammar.productive_only().rules, counts, strict=False):
        if rule.is_lexical and isinstance(word := rule.parts[0], Word):
            count = of_words[word.text, counter.compiled.number[rule.symbol]]
        by_rule[rule[:2]] = count
    counts = np.array([by_rule.get(rule[:2], 0.0) for rule in grammar.rules])
    return Expected(grammar, counts, log_likelihood, failures)


def maximized(expected: Expected) -> Cfg:
    """Rules get their relative frequencies. A symbol that no parse has keeps its weights."""
    pairs = list(zip(expected.grammar.rules, expected.counts.tolist(), strict=True))
    totals = expected.uses()

    def estimated(rule: Rule, count: float) -> Rule:
        if not totals[rule.symbol]:
            return rule
        return rule._replace(
            probability=count and max(count / totals[rule.symbol], _LEAST_PROBABILITY)
        )

    return replace(expected.grammar, rules=[estimated(*pair) for pair in pairs])


def with_even_weights(grammar: Cfg) -> Cfg:
    rules = [rule._replace(probability=1.0) for rule in grammar.rules]
    return replace(grammar, rules=rules).normalized()


def with_random_weights(grammar: Cfg, seed: int) -> Cfg:
    random = Random(seed)
    rules = [rule._replace(probability=1 - random.random()) for rule in grammar.rules]
    return replace(grammar, rules=rules).normalized()


def rounds(
    grammar: Cfg, sentences: Sequence[Sentence], search: Search, helpers: Container[str] = ()
) -> Iterator[Expected]:
    """They go on for ever. The first is that of the grammar as it is given."""
    while True:
        expected = expected_counts(grammar, sentences, search, helpers)
        yield expected
        grammar = maximized(expected)
