"""The head-driven model behind the interface that all models share."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from workbench.chart import head_events as event
from workbench.chart.memory import ChartMemory
from workbench.chart.rules import Ints
from workbench.models.collins.describe import describe, list_choices
from workbench.models.collins.events import RESERVED_LABELS, Row, Vocabulary, longest_chain
from workbench.models.collins.phrases import Phrase, PhraseMaker, as_tree
from workbench.models.collins.search import HeadSearch
from workbench.models.collins.tables import Tables
from workbench.models.counts import Counts, count_trees
from workbench.models.model import Event, Parse, Provenance, Search, Sentence, Workers
from workbench.models.pcfg import Pcfg
from workbench.models.stored import (
    label_from_json,
    label_to_json,
    packed,
    require,
    strings,
    table,
    unpacked,
)
from workbench.transforms.transform import Transform
from workbench.transforms.variant import parse_variant
from workbench.trees.tree import NO_TREE, ROOT, Tree

# The PCFG whose posteriors prune. Its phrases must grow from the head, as the chart's do.
PRUNER = "binarize=head,v=2,h=1,tag-parent,split-in,split-aux,gapped-s,split-vp,base-np"
# From few trees that grammar lacks too many rules that the model has, so a looser one prunes less.
FEW_TREES = 5000
LOOSE_PRUNER = "binarize=head,h=0"


def _phrase_maker(transform: Transform) -> PhraseMaker:
    """Two items that annotate a PCFG are parts of this model instead."""
    variant = transform.variant
    settings = {k: v for k, v in variant.settings.items() if k not in ("base-np", "subcat")}
    annotations = transform.with_variant(replace(variant, settings=settings))
    return PhraseMaker(annotations, variant["base-np"], variant["subcat"])


class Collins(Pcfg):
    """`counts` and the inherited lexicon are those of the PCFG that prunes."""

    kind = "collins"
    decoders = ("viterbi", "max-brackets")

    vocabulary: Vocabulary
    table: Ints  # [events, features + 1] with the count last
    deepest: int

    @classmethod
    def train(
        cls, trees: Sequence[Tree], transform: Transform, provenance: Provenance, workers: Workers
    ) -> Self:
        own = {name: item for name, item in transform.variant.own.items() if item.merges}
        items = PRUNER if len(trees) >= FEW_TREES else LOOSE_PRUNER
        pruner = Transform(parse_variant(",".join([items, *own]), own), transform.heads, {})
        model = cls(count_trees(trees, pruner), transform, provenance)
        model.vocabulary, model.deepest = Vocabulary(transform.variant), 1
        maker, rows = _phrase_maker(transform), Counter[Row]()
        for tree in trees:
            phrase = maker.phrase(transform.linked(tree))
            rows.update(model.vocabulary.rows(phrase))
            model.deepest = max(model.deepest, longest_chain(phrase)[1])
        model.vocabulary.close()
        model.table = np.column_stack([np.array(list(rows)), list(rows.values())])
        return model

    def to_json(self) -> dict[str, Any]:
        return {
            "pruner": self.counts.to_json(),
            "labels": [label_to_json(label) for label in self.vocabulary.labels][
                len(RESERVED_LABELS) :
            ],
            "words": list(self.vocabulary.words)[1:],
            "frames": list(self.vocabulary.frames)[1:],
            "longest_unary_chain": self.deepest,
            "events": packed(self.table.astype("<i4")),
        }

    @classmethod
    def from_json(cls, stored: Any, transform: Transform, provenance: Provenance) -> Self:
        model = cls(Counts.from_json(stored["pruner"]), transform, provenance)
        labels, frames = (
            map(label_from_json, stored["labels"]),
            map(tuple, map(strings, stored["frames"])),
        )
        vocabulary = model.vocabulary = Vocabulary(
            transform.variant, labels, strings(stored["words"]), frames
        )
        vocabulary.close()
        for numbering in (vocabulary.labels, vocabulary.words, vocabulary.frames):
            require(
                list(numbering.values()) == list(range(len(numbering))), "something is listed twice"
            )
        label, word, frame = (
            (0, len(each)) for each in (vocabulary.labels, vocabulary.words, vocabulary.frames)
        )
        bounds = (0, 5), (0, 3), label, label, label, word, label, label, (0, 2), frame
        outcomes = (0, max(label[1], frame[1])), (0, 2), label, word, (1, 1 << 31)
        model.table = table(
            unpacked(stored["events"], "<i4").reshape(-1, event.FEATURES + 1), *bounds, *outcomes
        )
        is_frame = model.table[:, event.KIND] == event.SUBCAT
        require(
            (model.table[:, event.CHILD] < np.where(is_frame, frame[1], label[1])).all(),
            "a bad event",
        )
        require(ROOT in vocabulary.labels and model.table[:, event.CHILD_WORD].any(), "no events")
        model.deepest = int(table([[stored["longest_unary_chain"]]], (1, 2002))[0, 0])
        return model

    def sizes(self) -> dict[str, int]:
        return {
            "symbols": len(self.vocabulary.labels) - len(RESERVED_LABELS),
            "rules": len(self.table),
            "words": len(self.vocabulary.words) - 1,
            "frames": len(self.vocabulary.frames),
            "pruning_rules": len(self.counts.rules),
        }

    def rules(self, symbol: str | None = None) -> list[dict[str, Any]]:
        return list_choices(self.vocabulary, self.table, symbol)

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        maker = _phrase_maker(self.transform)
        roots = (self.transform.linked(tree) for tree in trees)
        return [as_tree(maker.phrase(root)) if root.children else NO_TREE for root in roots]

    @cached_property
    def _categories(self) -> list[str]:
        return list(dict.fromkeys(label.category for label in self.counts.symbols))

    @cached_property
    def tables(self) -> Tables:
        return Tables(
            self.transform.variant, self.vocabulary, self.table, self.deepest, self._categories
        )

    @cached_property
    def _head_search(self) -> HeadSearch:
        with_pcfg, gently = self.transform.variant["with-pcfg"], self.provenance.trees < FEW_TREES
        return HeadSearch(self.tables, self._search, self._categories, with_pcfg, gently)

    def why_no_parse(self, sentence: Sentence, memory: ChartMemory) -> str:
        return "neither the model nor the PCFG that prunes for it has a tree"

    def prepare(self, search: Search) -> None:
        _ = self._head_search

    def chart_bytes(self, length: int, search: Search) -> int:
        return self._head_search.chart_bytes(length, search)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> list[Parse | None]:
        parses = [self._head_search.parse(self.merged(each), search, memory) for each in sentences]
        for index, sentence in enumerate(sentences):
            if parses[index] is None and not search.exact:
                (parse,) = self._search.parse_batch([sentence], Search("max-rule"), memory)
                parses[index] = parse and Parse(
                    parse.tree, remark="the lexicalized model has no tree, so this is its PCFG's"
                )
        return parses

    def events(
        self, gold: Tree, sentence: Sentence, parse: Parse
    ) -> tuple[list[Event], list[Event]]:
        phrase = _phrase_maker(self.transform).phrase(self.transform.linked(gold))
        return self.events_of(phrase, sentence), self.events_of(
            parse.derivation, sentence
        ) if parse.derivation else []

    @cached_property
    def _seen(self) -> dict[Row, int]:
        return {tuple(row[:-1]): row[-1] for row in self.table.tolist()}

    def events_of(self, phrase: Phrase, sentence: Sentence) -> list[Event]:
        # A vocabulary of this tree alone names what the model's has no number for.
        own = Vocabulary(self.transform.variant)
        named, events = own.rows(phrase), []
        for row, own_row in zip(self.vocabulary.rows(phrase), named, strict=True):
            word = list(own.words)[own_row[event.CHILD_WORD]]
            log_probability = self.tables.log_probability(row, word)
            events.append(Event(describe(own_row, own), self._seen.get(row, 0), log_probability))
        return events
