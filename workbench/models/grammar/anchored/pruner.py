"""Which anchored rules are worth scoring: those in the trees that a PCFG finds near its best.

The PCFG is finer than the backbone, and its forest is projected onto the backbone's symbols.
"""

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.forests.forest import LEFT, NONE, PARENT, RIGHT, RULE, Forest
from workbench.chart.forests.summing import project_forest
from workbench.chart.memory import Allowance, ChartMemory
from workbench.chart.rules import NO_CHILD, Floats, Ints
from workbench.chart.viterbi.decoder import ViterbiDecoder, pack_words
from workbench.chart.viterbi.layout import CellBeam
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, table
from workbench.models.grammar.anchored.acyclic import acyclic_edges
from workbench.models.grammar.anchored.backbone import Backbone
from workbench.models.grammar.shared.counts import START, Counts, count_trees, numbered_symbols
from workbench.models.grammar.shared.derivations import output_labels
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.transforms.nodes import Nodes
from workbench.transforms.notation import symbol_text
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence

BEAM = 11.0  # in nats: how far below the best tree a forest goes, at most
_WIDER_CELL_BEAM = 2.2  # than the forest's, at least
LEAST_POSTERIOR = 2e-5  # of an edge
_CONFIDENCE_BOUNDS = (
    1e-4,
    3e-4,
    0.001,
    0.003,
    0.01,
    0.03,
    0.1,
    0.2,
    0.4,
    0.6,
    0.8,
    0.9,
    0.97,
    0.995,
)
CONFIDENCES = ["under-0.0001", *(f"over-{bound}" for bound in _CONFIDENCE_BOUNDS)]

_BYTES_AN_EDGE = 250

Buckets = NDArray[np.uint8]


class Pruned(NamedTuple):
    forest: Forest  # acyclic, and every item is in some tree
    of_items: Buckets  # the pruner's confidence
    of_edges: Buckets


@helper
def _bucket(posterior: float) -> int:
    bucket = 0
    for bound in _CONFIDENCE_BOUNDS:
        bucket += bound < posterior
    return bucket


@kernel
def _with_only(forest: Forest, posteriors: Floats, kept: Ints) -> Pruned:
    """The items that these edges do not build go too."""
    of_items = np.zeros(len(forest.items))
    for edge in kept:
        of_items[forest.edges[edge, PARENT]] += posteriors[edge]
    number = np.empty(len(of_items) + 1, np.int64)
    number[NONE] = NONE
    items = np.empty((len(of_items), 3), np.int32)
    item_buckets = np.empty(len(of_items), np.uint8)
    count = 0
    for item in range(len(of_items)):
        number[item] = count
        item_buckets[count] = _bucket(of_items[item])
        for column in range(3):
            items[count, column] = forest.items[item, column]
        count += of_items[item] > 0

    edges = np.empty((len(kept), 4), np.int32)
    edge_buckets = np.empty(len(kept), np.uint8)
    for index in range(len(kept)):
        old = forest.edges[kept[index]]
        for column in (PARENT, LEFT, RIGHT):
            edges[index, column] = number[old[column]]
        edges[index, RULE] = old[RULE]
        edge_buckets[index] = _bucket(posteriors[kept[index]])
    smaller = Forest(items[:count], edges, number[forest.root])
    return Pruned(smaller, item_buckets[:count], edge_buckets)


def _cell_beam_width(counts: Counts) -> float:
    """The less a PCFG has seen, the more of the right trees are ones that it finds unlikely.

    The width is 13 nats for 400,000 tokens, and 1.5 more for each halving. It was tuned on CRAFT,
    GUM, IcePaHC and Alpino.
    """
    tokens = counts.entries[:, 2].sum()
    return max(13 + 1.5 * math.log2(400_000 / max(tokens, 1)), 12.5)


class _Grammar:
    def __init__(self, counts: Counts, projection: Ints, backbone: Backbone) -> None:
        self.pcfg = TreebankGrammar(counts, backbone.transform.merges)
        self.projection = projection
        self._backbone = backbone
        self._cell_beam = _cell_beam_width(counts)
        self._beam = min(BEAM, self._cell_beam - _WIDER_CELL_BEAM)

    @classmethod
    def fit(cls, transform: Transform, nodes: Nodes, backbone: Backbone) -> "_Grammar":
        """Each symbol goes to the backbone's that most of its nodes have."""
        trees = transform.grammar_trees(nodes)
        symbols, fine = numbered_symbols(trees.label)
        labels = backbone.transform.grammar_trees(nodes).label.compacted()
        coarse = np.array([backbone.number[symbol_text(each)] for each in labels.values])[
            labels.codes
        ]
        pairs, counts = np.unique(fine * len(backbone.symbols) + coarse, return_counts=True)
        fine, coarse = np.divmod(pairs[np.argsort(counts, kind="stable")], len(backbone.symbols))
        projection = np.zeros(len(symbols), np.int64)
        for symbol, target in zip(fine.tolist(), coarse.tolist(), strict=True):
            projection[symbol] = target
        return cls(count_trees(trees), projection, backbone)

    @cached_property
    def viterbi(self) -> ViterbiDecoder:
        rules = self.pcfg.counts.relative_frequencies()
        cell_beam = CellBeam.of(self.pcfg.counts.totals, self._cell_beam)
        return ViterbiDecoder(rules, START, self.pcfg.lexicon.contexts(), cell_beam=cell_beam)

    @cached_property
    def _padded_projection(self) -> Ints:
        """A projection must have as many entries as the symbols that it leads to."""
        return np.pad(self.projection, (0, len(self._backbone.symbols)))

    @cached_property
    def _rule_projection(self) -> Ints:
        rules = np.append(self.projection, NO_CHILD)[self.pcfg.counts.rules[:, :3]]
        return self._backbone.rule_numbers(rules.tolist())

    def pruned(self, sentence: Sentence, unlikely_too: bool, allowance: Allowance) -> Pruned | None:
        words = pack_words(self.pcfg.word_tags([sentence], unlikely_too))
        if sentence.brackets:
            found = self.pcfg.constrained.near_best(sentence, words, BEAM, allowance)
        else:
            found = self.viterbi.near_best(words, self._beam, allowance)
        if found is None:
            return None
        allowance.take(len(found.posteriors) * _BYTES_AN_EDGE)
        forest, posteriors = project_forest(
            found.forest, found.posteriors, self._padded_projection, self._rule_projection
        )
        kept = acyclic_edges(forest, posteriors, LEAST_POSTERIOR)
        return _with_only(forest, posteriors, kept) if len(kept) else None


def finer_transform(backbone: Backbone, nodes: Nodes) -> Transform:
    """It adds items that help in any language."""
    settings = backbone.transform.settings
    values: Mapping[str, float] = {
        "v": max(2, settings["v"]),
        "h": max(1, settings["h"]),
        "tag-parent": True,
        "tag-word": max(20, settings["tag-word"]),
    }
    return Transform.fit(settings.with_values(values), nodes)


class Pruner:
    """The backbone's own PCFG is for sentences in which the finer one finds no tree."""

    def __init__(self, grammars: Sequence[_Grammar]) -> None:
        self._grammars = grammars
        self.pcfg = grammars[0].pcfg

    @classmethod
    def fit(cls, finer: Transform, nodes: Nodes, backbone: Backbone) -> "Pruner":
        return cls([_Grammar.fit(each, nodes, backbone) for each in (finer, backbone.transform)])

    def chart_bytes(self, length: int) -> int:
        return self._grammars[0].viterbi.chart_bytes(length)

    def prepare(self, sentences: Sequence[Sentence]) -> None:
        """Words are quicker to score together, and are remembered."""
        self.pcfg.word_tags(sentences)

    def pruned(self, sentence: Sentence, memory: ChartMemory) -> Pruned | None:
        finer, own = self._grammars
        for grammar, unlikely_too in ((finer, False), (own, False), (own, True)):
            attempt = partial(grammar.pruned, sentence, unlikely_too)
            if found := memory.within_budget(self.chart_bytes(len(sentence.words)), attempt):
                return found
        return None

    def save(self, archive: Archive) -> None:
        for name, grammar in zip(("finer", "own"), self._grammars, strict=True):
            grammar.pcfg.counts.save(archive.member(name))
            archive.member(name).arrays["projection"] = grammar.projection[:, None]

    @classmethod
    def load(cls, archive: Archive, backbone: Backbone) -> "Pruner":
        grammars = []
        for member in map(archive.member, ("finer", "own")):
            counts = Counts.load(member)
            projection = table(member.arrays["projection"], (0, len(backbone.symbols)))[:, 0]
            shown = [backbone.output_labels[symbol] for symbol in projection]
            require(shown == output_labels(counts.symbols), "the symbols do not match")
            grammars.append(_Grammar(counts, np.ascontiguousarray(projection), backbone))
        return cls(grammars)
