"""Plain rules as a model, although nothing was trained."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from workbench.formats.archive import Archive
from workbench.formats.dialects import UNKNOWN_TAG
from workbench.learning.factors import Factor, Factors
from workbench.models.capabilities import CellEntry, Records
from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.models.grammar.written.checks import undefined, wrong_sums
from workbench.models.grammar.written.writer import part_text, rule_text, written_text
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.trained import TrainedModel
from workbench.models.training_data import Provenance
from workbench.problems import WorkbenchError, excerpt, listed, notice, suggestion
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.settings import grammar_settings
from workbench.transforms.transform import Transform
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import EMPTY_TAG, ROOT, Tree
from workbench.variants.kinds import Kind
from workbench.variants.variant import variant_of

if TYPE_CHECKING:
    from workbench.chart.memory import ChartMemory
    from workbench.models.grammar.shared.language_model import LanguageModel
    from workbench.models.grammar.written.parses import Parses
    from workbench.models.grammar.written.search import CompiledGrammar
    from workbench.models.grammar.written.sums import WrittenSums

_MASS_TOLERANCE = 1e-4  # a grammar on the edge of losing mass has its sum only this exactly


class CfgModel:
    decoders = ("viterbi", "max-rule")  # max-brackets would leave the author's rules
    ranking_decoders = decoders
    judges_grammaticality = True

    def __init__(self, grammar: Cfg) -> None:
        self.grammar = grammar

    def as_cfg(self) -> Cfg:
        return self.grammar

    def save(self, archive: Archive) -> None:
        archive.values["rules"] = written_text(self.grammar)

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        transform = Transform(grammar_settings({}), default_head_rules(), {})
        return list(transform.apply_all(trees))

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        from workbench.models.batching import parse_in_batches

        _ = self.compiled.decoder  # before several threads ask for it
        return parse_in_batches(self, sentences, search)

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        from workbench.models.grammar.shared.cky_table import cky_table

        compiled = self.compiled
        words = compiled.word_tags(sentence)
        helpers = {n for n, label in enumerate(compiled.labels) if not (label and label.category)}
        tables = self._sums().tables if search.details else None
        name_of = compiled.name
        entries = cky_table(compiled.decoder, words, name_of, top or 0, search, helpers, tables)
        if self.grammar.is_probabilistic or search.details:
            return entries
        return [
            entry._replace(
                log_probability=None,
                ways=[way._replace(log_probability=None) for way in entry.ways],
            )
            for entry in entries
        ]

    def _sums(self) -> "WrittenSums":
        from workbench.models.grammar.written.sums import WrittenSums

        if not self.grammar.is_probabilistic:
            notice(f"{self.grammar.name} has no probabilities, so a symbol's rules get equal ones")
        return WrittenSums(self.compiled)

    def language_model(self) -> "LanguageModel":
        from workbench.models.grammar.shared import language_model as strings

        sums = self._sums()
        sums.require_finite_mass()
        if sums.finite_mass < 1 - _MASS_TOLERANCE:
            notice(
                f"{self.grammar.name}: its sentences have only {sums.finite_mass:.4g} of the "
                "probability. The rest is lost to infinite trees, or to rules that are missing, "
                "and the first word's surprisal includes that loss"
            )
        return strings.LanguageModel(
            members=[strings.Member(sums.tables, sums.word_tags)],
            knows_word=lambda word: bool(self.compiled.entries_of(word)),
            pricing=strings.AS_IMPOSSIBLE,
            of_no_words=sums.of_no_words,
        )

    def describe(self) -> dict[str, int]:
        grammar = self.grammar
        return {
            "symbols": len(grammar.symbols),
            "rules": len(grammar.rules),
            "unary_rules": sum(rule.is_unary for rule in grammar.rules),
            "lexical_entries": sum(rule.is_lexical for rule in grammar.rules),
            "empty_rules": sum(not rule.parts for rule in grammar.rules),
            "words": len(grammar.words),
        }

    def rules(self, symbol: str | None = None) -> Records:
        grammar = self.grammar
        if symbol is not None and symbol not in grammar.rules_of:
            hint = suggestion(symbol, grammar.rules_of)
            raise WorkbenchError(f"the grammar has no rule for '{symbol}'.{hint}")
        return [
            {
                "symbol": rule.symbol,
                "expansion": _expansion(rule),
                "lexical": rule.is_lexical,
                "count": None,
                "probability": rule.probability if grammar.is_probabilistic else None,
            }
            for rule in (grammar.rules if symbol is None else grammar.rules_of[symbol])
        ]

    @cached_property
    def compiled(self) -> "CompiledGrammar":
        from workbench.models.grammar.written.search import (
            CompiledGrammar,  # looking needs no numba
        )

        grammar = self.grammar
        if heavy := next((rule for rule in grammar.rules if rule.probability > 1 + 1e-9), None):
            raise WorkbenchError(
                f"{grammar.name}:{heavy.line}: {heavy.probability:g} is over 1; "
                "`workbench grammar --normalize` turns weights into probabilities"
            )
        for finding in [*undefined(grammar), *wrong_sums(grammar)][:5]:
            notice(f"{grammar.name}:{finding.line}: {finding.detail}")
        return CompiledGrammar(grammar)

    def chart_bytes(self, length: int, search: Search) -> int:
        return self.compiled.decoder.chart_bytes(length)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: "ChartMemory"
    ) -> list[Prediction | NoParse]:
        return [
            self._parse(sentence, search, memory) or NoParse(self.why_no_parse(sentence, memory))
            for sentence in sentences
        ]

    def _parse(
        self, sentence: Sentence, search: Search, memory: "ChartMemory"
    ) -> Prediction | None:
        compiled = self.compiled
        wants_only_the_best = (
            search.decode == "viterbi" and search.kbest == 1 and not search.details
        )
        if compiled.empty_edges or sentence.brackets or not wants_only_the_best:
            return compiled.with_parses(sentence, memory, lambda parses: self._best(parses, search))
        (best,) = compiled.decoder.decode([compiled.word_tags(sentence)], memory)
        if best is None:
            return None
        nodes = [(symbol, children, not children) for symbol, children in best.nodes]
        tree = compiled.tree(nodes, sentence.words)
        return Prediction(tree, best.log_probability if self.grammar.is_probabilistic else None)

    def _best(self, parses: "Parses", search: Search) -> Prediction | None:
        weighted = self.grammar.is_probabilistic
        found = [
            Prediction(tree, p if weighted else None)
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
        compiled = self.compiled
        words = sentence.words
        entries = zip(words, compiled.word_entries(sentence), strict=True)
        unknown = list(
            dict.fromkeys(f"'{excerpt(word, 30)}'" for word, tags in entries if not tags)
        )
        given = " with those brackets" if sentence.brackets else ""
        reason = (
            f"the grammar lacks the word{'s' * (len(unknown) > 1)} {listed(unknown, 10)}"
            if unknown
            else f"no {self.grammar.start} spans it{given}"
        )
        longest = list(compiled.longest_constituents(sentence, memory))
        if not any(symbols for _, _, symbols in longest):
            return reason
        pieces = [
            f"[{'/'.join(symbols[:3])} {' '.join(words[start:end])}]" if symbols else words[start]
            for start, end, symbols in longest
        ]
        return f"{reason}; the longest constituents are {' '.join(pieces)}"

    def likeliest_tags(self, words: Sequence[str]) -> list[str]:
        return list(map(self._likeliest_tag, words))

    def _likeliest_tag(self, word: str) -> str:
        entries = self.compiled.entries_of(word)
        labels = self.compiled.labels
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

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        start = self.grammar.start
        if start != ROOT.category and len(gold.children) == 1:
            (gold,) = gold.children
        of_gold = self._events(gold)
        if gold.label.category != start:
            of_gold.insert(0, Factor(f"a start from {gold.label.category}", 0, -math.inf))
        return Factors(of_gold, [] if prediction.failure else self._events(prediction.tree))

    def rules_lacking(self, tree: Tree) -> list[str]:
        return list(dict.fromkeys(event.text for event in self._events(tree) if not event.seen))

    def _events(self, tree: Tree) -> list[Factor]:
        def is_bare(node: Tree) -> bool:
            return bool(node.word) and node.label.category in ("", EMPTY_TAG, UNKNOWN_TAG)

        events = []
        for node in (node for node in tree.nodes() if not is_bare(node)):
            children = [child for child in node.children if child.label.category != EMPTY_TAG]
            parts: list[Part] = [Word(c.word) if is_bare(c) else c.label.category for c in children]
            rule = Rule(node.label.category, (Word(node.word),) if node.word else tuple(parts))
            probability = self._probabilities.get(rule[:2])
            weight = math.log(probability) if probability else -math.inf
            events.append(Factor(rule_text(rule), int(bool(probability)), weight, rule.is_lexical))
        return events


def _expansion(rule: Rule) -> str:
    if rule.is_lexical:
        return rule.parts[0][0]
    return " ".join(map(part_text, rule.parts)) or "ε"


# No variant string chooses this kind, so it is not in the registry.
_KIND = Kind(
    "written", "Rules that someone wrote.", "grammar.written.model:CfgModel", GRAMMAR_OPTIONS
)


def as_model(grammar: Cfg) -> TrainedModel:
    variant = variant_of(_KIND, {}, {}, grammar.name)
    return TrainedModel(CfgModel(grammar), variant, Provenance("", 0, 0))
