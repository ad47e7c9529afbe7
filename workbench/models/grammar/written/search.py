"""Parsing with a written grammar, and giving the parses back in its own rules.

The Viterbi kernel gets the grammar cut into binary rules and without empty ones. Its chart is
then unfolded into a forest that has the empty constituents again, as items without a span, so
each derivation in the forest is exactly one of the author's trees.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from workbench.chart.forests.forest import TOO_LARGE, padded
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import NO_CHILD, Rules
from workbench.chart.viterbi.decoder import ViterbiDecoder, WordTags, pack_words
from workbench.formats.brackets import UNTAGGED
from workbench.models.grammar.shared.cfg import Cfg, Word
from workbench.models.grammar.shared.constrained import ConstrainedSearch
from workbench.models.grammar.written.cnf import binary, words_alone
from workbench.models.grammar.written.parses import NO_FOREST, Origin, Parses
from workbench.models.grammar.written.writer import part_text
from workbench.trees.accents import composed
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Tree, plain_label

_CONTEXTS = 63
_BYTES_AN_EDGE = 200  # or an item, from building the forest to ranking its trees

Result = TypeVar("Result")


class CompiledGrammar:
    def __init__(self, written: Cfg) -> None:
        usable = written.weighted().productive_only()
        self.grammar = grammar = binary(words_alone(usable))
        number = {symbol: index for index, symbol in enumerate(grammar.symbols)}
        own = set(usable.symbols)
        self.labels: list[Label | None] = [
            plain_label(symbol)
            if symbol in own
            else UNTAGGED
            if grammar.rules_of[symbol][0].is_lexical
            else None
            for symbol in grammar.symbols
        ]
        self.number = number
        self.entries: dict[str, dict[int, float]] = defaultdict(dict)
        self.binaries: dict[tuple[int, ...], float] = {}
        self.unaries: dict[tuple[int, int], list[Origin]] = defaultdict(list)
        for rule in grammar.rules:
            parent = number[rule.symbol]
            weight = math.log(rule.probability)
            children = [number[child] for child in rule.children]
            if rule.parts and isinstance(word := rule.parts[0], Word):
                self.entries[word.text][parent] = weight
            elif len(children) == 1:
                self.unaries[parent, children[0]].append(Origin(weight))
            elif children:
                self.binaries[(parent, *children)] = weight
                if rule.parts[0] in grammar.nullable:
                    self.unaries[parent, children[1]].append(Origin(weight, empty_left=children[0]))
                if rule.parts[1] in grammar.nullable:
                    self.unaries[parent, children[0]].append(
                        Origin(weight, empty_right=children[1])
                    )
        self.empty_edges: list[tuple[Any, ...]] = [
            (
                number[rule.symbol],
                *padded([number[child] for child in rule.children]),
                math.log(rule.probability),
            )
            for rule in grammar.empty_rules
        ]

    @cached_property
    def decoder(self) -> ViterbiDecoder:
        return ViterbiDecoder(self._kernel_rules, 0, self._contexts(), whole_chart=True)

    @cached_property
    def _constrained(self) -> ConstrainedSearch:
        return ConstrainedSearch(self._kernel_rules, self.labels)

    @cached_property
    def _kernel_rules(self) -> Rules:
        best_empty = (
            Parses(self, NO_FOREST, Sentence([]), []).best_empty_scores()
            if self.empty_edges
            else {}
        )
        rows = [(*rule, weight) for rule, weight in self.binaries.items()]
        rows += [
            (*rule, NO_CHILD, max(o.weight + best_empty.get(max(o[1:]), 0) for o in origins))
            for rule, origins in self.unaries.items()
        ]
        *symbols, weights = np.array(rows).reshape(-1, 4).T
        return Rules(*(column.astype(np.int64) for column in symbols), weights)  # type: ignore[call-arg]

    def _contexts(self) -> np.ndarray:
        """Any symbol can be given as a word's tag."""
        return 1 + np.arange(len(self.labels)) % _CONTEXTS

    def name(self, symbol: int) -> str:
        """A symbol that is not the author's is named by what it stands for."""
        if (label := self.labels[symbol]) and label.category:
            return label.category
        (rule,) = self.grammar.rules_of[self.grammar.symbols[symbol]]
        names = [
            part_text(p) if isinstance(p, Word) else self.name(self.number[p]) for p in rule.parts
        ]
        return (
            names[0]
            if rule.is_lexical
            else f"<{names[0]} {names[1].removeprefix('<').removesuffix('>')}>"
        )

    @cached_property
    def _as_written(self) -> dict[str, str]:
        return {composed(word): word for word in self.entries}

    def spelling_of(self, word: str) -> str:
        """The grammar may write the word's accents in another way."""
        return word if word in self.entries else self._as_written.get(composed(word), word)

    def entries_of(self, word: str) -> dict[int, float]:
        return self.entries.get(self.spelling_of(word), {})

    def word_entries(self, sentence: Sentence) -> list[dict[int, float]]:
        """A given tag is the word's only one, whether or not the grammar has the word."""
        found = list(map(self.entries_of, sentence.words))
        given = [self.number.get(tag) for tag in sentence.tags or [""] * len(found)]
        return [
            own if tag is None else {tag: own.get(tag, 0.0)}
            for own, tag in zip(found, given, strict=True)
        ]

    def word_tags(self, sentence: Sentence) -> list[WordTags]:
        return [
            (np.array(list(own), np.int64), np.array(list(own.values()), np.float32))
            for own in self.word_entries(sentence)
        ]

    def with_parses(
        self, sentence: Sentence, memory: ChartMemory, use: Callable[[Parses], Result]
    ) -> Result:
        """Use a sentence's parses while the memory for their forest is held."""
        entries = self.word_entries(sentence)

        def work(allowance: Allowance) -> Result:
            forest = NO_FOREST
            if all(entries) and sentence.brackets:
                words = pack_words([self.word_tags(sentence)])
                if constrained := self._constrained.chart(sentence, words, allowance):
                    forest = constrained.forest(math.inf) or NO_FOREST
            elif entries and all(entries):
                with self.decoder.opened(self.word_tags(sentence), allowance) as chart:
                    forest = chart.forest(allowance.left // _BYTES_AN_EDGE)
                if forest.root == TOO_LARGE:
                    allowance.run_out()
            return use(Parses(self, forest, sentence, entries))

        return memory.within_budget(self.decoder.chart_bytes(len(entries)), work)

    def parses(self, sentence: Sentence, memory: ChartMemory) -> Parses:
        """The caller must have the memory to itself."""
        return self.with_parses(sentence, memory, lambda parses: parses)

    def longest_constituents(
        self, sentence: Sentence, memory: ChartMemory
    ) -> list[tuple[int, int, list[str]]]:
        """Spans that cover the sentence, chosen longest first, with their symbols."""
        length = len(sentence.words)
        pieces = []
        covered = set[int]()
        with self.decoder.opened(self.word_tags(sentence), memory) as chart:
            for width, start in (
                (w, s) for w in range(length, 0, -1) for s in range(length - w + 1)
            ):
                if start in covered or start + width - 1 in covered:
                    continue
                scores = chart.scores(start, start + width)
                labels = (self.labels[symbol] for symbol in sorted(scores, key=scores.__getitem__))
                if (
                    names := [label.category for label in labels if label and label.category]
                ) or width == 1:
                    pieces.append((start, start + width, names))
                    covered.update(range(start, start + width))
        return sorted(pieces)

    def tree(self, nodes: Sequence[tuple[int, int, bool]], words: Sequence[str]) -> Tree:
        """Each node is its symbol, number of children and whether it has a word; parents first."""
        top = list[Tree]()
        unread = iter(words)
        awaiting = [top]
        for symbol, child_count, has_word in nodes:
            siblings = awaiting.pop()
            label = self.labels[symbol]
            if label is not None:
                children: list[Tree] = []
                siblings.append(Tree(label, children, next(unread) if has_word else ""))
                siblings = children
            awaiting += [siblings] * child_count
        return top[0]
