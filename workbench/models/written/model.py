"""A written grammar behind the interface that all models share."""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from workbench.models.model import Event, Model, Parse, Provenance, Search, Sentence
from workbench.models.written.checks import undefined, wrong_sums
from workbench.models.written.rules import Part, Rule, Word, WrittenGrammar
from workbench.models.written.writer import part_text, rule_text
from workbench.problems import WorkbenchError, excerpt, listed, notice, suggestion
from workbench.transforms.transform import Transform
from workbench.transforms.variant import Variant
from workbench.trees.dialects import UNKNOWN_TAG
from workbench.trees.heads import collins_rules
from workbench.trees.tree import EMPTY_TAG, ROOT, Tree

if TYPE_CHECKING:
    from workbench.chart.memory import ChartMemory
    from workbench.models.written.parses import Parses
    from workbench.models.written.search import CompiledGrammar


class Written(Model):
    kind = "written"
    decoders = ("viterbi", "max-rule")  # max-brackets would leave the author's rules

    def __init__(self, grammar: WrittenGrammar) -> None:
        super().__init__(
            Transform(Variant(grammar.name, {}), collins_rules(), {}), Provenance("", 0, 0)
        )
        self.grammar = grammar

    def written(self) -> WrittenGrammar:
        return self.grammar

    def sizes(self) -> dict[str, int]:
        grammar = self.grammar
        return {
            "symbols": len(grammar.symbols),
            "rules": len(grammar.rules),
            "unary_rules": sum(rule.is_unary for rule in grammar.rules),
            "lexical_entries": sum(rule.is_lexical for rule in grammar.rules),
            "empty_rules": sum(not rule.parts for rule in grammar.rules),
            "words": len(grammar.words),
        }

    def rules(self, symbol: str | None = None) -> list[dict[str, Any]]:
        grammar = self.grammar
        if symbol is not None and symbol not in grammar.rules_of:
            raise WorkbenchError(
                f"the grammar has no rule for '{symbol}'.{suggestion(symbol, grammar.rules_of)}"
            )
        return [
            {"symbol": rule.symbol}
            | {
                "expansion": rule.parts[0][0]
                if rule.is_lexical
                else " ".join(map(part_text, rule.parts)) or "ε"
            }
            | {"lexical": rule.is_lexical, "count": None}
            | {"probability": rule.probability if grammar.is_probabilistic else None}
            for rule in (grammar.rules if symbol is None else grammar.rules_of[symbol])
        ]

    @cached_property
    def compiled(self) -> "CompiledGrammar":
        from workbench.models.written.search import CompiledGrammar  # looking needs no numba

        grammar = self.grammar
        if heavy := next((rule for rule in grammar.rules if rule.probability > 1 + 1e-9), None):
            raise WorkbenchError(
                f"{grammar.name}:{heavy.line}: {heavy.probability:g} is over 1; "
                "`workbench grammar --normalize` turns weights into probabilities"
            )
        for finding in [*undefined(grammar), *wrong_sums(grammar)][:5]:
            notice(f"{grammar.name}:{finding.line}: {finding.detail}")
        return CompiledGrammar(grammar)

    def prepare(self, search: Search) -> None:
        _ = self.compiled

    def chart_bytes(self, length: int, search: Search) -> int:
        return self.compiled.decoder.chart_bytes(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: "ChartMemory"
    ) -> list[Parse | None]:
        return [self._parse(sentence, search, memory) for sentence in sentences]

    def _parse(self, sentence: Sentence, search: Search, memory: "ChartMemory") -> Parse | None:
        compiled, weighted = self.compiled, self.grammar.is_probabilistic
        if search[2:] == (1, False) and search.decode == "viterbi" and not compiled.empty_edges:
            (best,) = compiled.decoder.decode(
                [compiled.word_tags(sentence)], memory
            )  # needs no forest
            nodes = (
                [(symbol, children, not children) for symbol, children in best.nodes]
                if best
                else []
            )
            return best and Parse(
                compiled.tree(nodes, sentence.words), best.log_probability if weighted else None
            )
        return compiled.with_parses(sentence, memory, lambda parses: self._best(parses, search))

    def _best(self, parses: "Parses", search: Search) -> Parse | None:
        weighted = self.grammar.is_probabilistic
        found = [
            Parse(tree, p if weighted else None)
            for tree, p in islice(parses.trees(search.decode), search.kbest)
        ]
        if not found:
            return None
        if search.details and weighted:
            found[0] = found[0]._replace(
                sentence_log_probability=parses.log_probability, confidences=parses.confidences()
            )
        return found[0]._replace(runners_up=found[1:])

    def why_no_parse(self, sentence: Sentence, memory: "ChartMemory") -> str:
        compiled, words = self.compiled, sentence.words
        entries = zip(words, compiled.word_entries(sentence), strict=True)
        unknown = list(
            dict.fromkeys(f"'{excerpt(word, 30)}'" for word, tags in entries if not tags)
        )
        reason = (
            f"the grammar lacks the word{'s' * (len(unknown) > 1)} {listed(unknown, 10)}"
            if unknown
            else f"no {self.grammar.start} spans it"
        )
        pieces = [
            f"[{'/'.join(symbols[:3])} {' '.join(words[start:end])}]" if symbols else words[start]
            for start, end, symbols in compiled.longest_constituents(sentence, memory)
        ]
        return f"{reason}; the longest constituents are {' '.join(pieces)}"

    def likeliest_tag(self, word: str) -> str:
        entries, labels = self.compiled.entries.get(word, {}), self.compiled.labels
        tags = [
            label.category
            for tag in sorted(entries, key=entries.__getitem__)
            if (label := labels[tag])
        ]
        return next(filter(None, reversed(tags)), UNKNOWN_TAG)

    def knows_tag(self, tag: str) -> bool:
        return tag in self.grammar.rules_of

    @cached_property
    def _probabilities(self) -> dict[tuple[str, tuple[Part, ...]], float]:
        return {rule[:2]: rule.probability for rule in self.grammar.weighted().rules}

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        tops = (
            gold.children
            if self.grammar.start != ROOT.category and len(gold.children) == 1
            else [gold]
        )
        start = [Event(f"a start from {tops[0].label.category}", 0, -math.inf)] * (
            tops[0].label.category != self.grammar.start
        )
        return start + self._events(tops[0]), [] if parse.failure else self._events(parse.tree)

    def _events(self, tree: Tree) -> list[Event]:
        def is_bare(node: Tree) -> bool:
            return bool(node.word) and node.label.category in ("", EMPTY_TAG, UNKNOWN_TAG)

        events = []
        for node in (node for node in tree.nodes() if not is_bare(node)):
            children = [child for child in node.children if child.label.category != EMPTY_TAG]
            parts: list[Part] = [Word(c.word) if is_bare(c) else c.label.category for c in children]
            rule = Rule(node.label.category, (Word(node.word),) if node.word else tuple(parts))
            probability = self._probabilities.get(rule[:2])
            weight = math.log(probability) if probability else -math.inf
            events.append(Event(rule_text(rule), int(bool(probability)), weight, rule.is_lexical))
        return events
