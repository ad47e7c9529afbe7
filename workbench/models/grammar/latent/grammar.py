"""A grammar with subsymbols, and splitting, merging and projecting those."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from workbench.chart.forests.fine_rules import Refinement
from workbench.chart.forests.forest import NONE
from workbench.chart.forests.small_rules import squares_of
from workbench.chart.forests.tensors import Tensors, pack, rows_by_pair, unpack
from workbench.chart.lanes import LANES, SIDE
from workbench.chart.rules import NO_CHILD, Floats, Ints, Rules, Scores
from workbench.models.grammar.shared.counts import START, Counts

UNSPLIT = "."  # in a path: the cycle's split was merged back
_LEAST_COUNTED = 1e-10
_NOISE = 0.2  # breaks the tie between the halves of a split


def tensor_rules(counts: Counts) -> Ints:
    """[rules, 3] parent, left and right; the child of a unary rule is on the right."""
    parent, left, right = counts.rules[:, :3].T
    is_unary = right == NO_CHILD
    return np.column_stack(
        [parent, np.where(is_unary, NONE, left), np.where(is_unary, left, right)]
    )


def _with_noise(random: np.random.Generator, tensor: Scores) -> Scores:
    """Numbers are drawn for whole vectors, so that a seed means what it always has."""
    parents, lefts, rights = tensor.shape
    noise = random.random((parents, lefts, -(-rights // LANES) * LANES), np.float32)
    return tensor * (1 + _NOISE * (2 * noise[:, :, :rights] - 1))


@dataclass(frozen=True)
class LatentGrammar:
    paths: list[list[str]]  # for each subsymbol of each symbol, the half that it took in each cycle
    tensors: Tensors
    totals: Floats  # [symbols, subsymbols] expected counts in training
    word_counts: Floats  # [entries, subsymbols] the same for each word with each of its tags
    entry_tags: Ints  # [entries]

    @classmethod
    def unsplit(cls, counts: Counts) -> "LatentGrammar":
        frequencies = np.exp(counts.relative_frequencies().weight).astype(np.float32)
        size = np.ones(len(counts.symbols), np.int64)
        return cls(
            [[""] for _ in size],
            pack(tensor_rules(counts), size, frequencies.reshape(-1, 1, 1, 1)),
            counts.totals[:, None].astype(float),
            counts.entries[:, 2:].astype(float),
            counts.entries[:, 1],
        )

    @property
    def size(self) -> Ints:
        return self.tensors.size[:-1]

    @property
    def cycles(self) -> int:
        return len(self.paths[START][0])

    def split(self, random: np.random.Generator) -> "LatentGrammar":
        """Every subsymbol in two, but for the start symbol's."""
        halves = ["01" if symbol != START else UNSPLIT for symbol in range(len(self.paths))]
        paths = [
            [path + half for path in old for half in own]
            for old, own in zip(self.paths, halves, strict=True)
        ]
        shares = [
            np.repeat(np.eye(size), len(own), 1) / len(own)
            for size, own in zip(self.size, halves, strict=True)
        ]
        grammar = self._regrouped(paths, shares, partial(_with_noise, random))
        noise = 1 + _NOISE * random.uniform(-1, 1, grammar.word_counts.shape)
        return replace(grammar, word_counts=grammar.word_counts * noise)

    def merged(self, losses: Floats, share: float) -> "LatentGrammar":
        """This share of the last splits is undone, those that lose least likelihood first."""
        pairs = [
            (symbol, pair) for symbol, size in enumerate(self.size) for pair in range(size // 2)
        ]
        undone = set(sorted(pairs, key=losses.__getitem__)[: round(share * len(pairs))])
        return self._renamed(
            [
                [
                    path[:-1] + UNSPLIT if (symbol, subsymbol // 2) in undone else path
                    for subsymbol, path in enumerate(paths)
                ]
                for symbol, paths in enumerate(self.paths)
            ]
        )

    def projected(self, cycles: int) -> tuple["LatentGrammar", Ints]:
        """The grammar with only the first cycles' splits, and where each fine symbol goes in it."""
        names = [[path[:cycles] for path in paths] for paths in self.paths]
        coarse = self._renamed(names)
        places = [
            first + paths.index(name)
            for first, paths, own in zip(coarse.first_subsymbol, coarse.paths, names, strict=False)
            for name in own
        ]
        return coarse, np.array(places)

    def _renamed(self, names: list[list[str]]) -> "LatentGrammar":
        """Subsymbols that get the same name become one."""
        paths = [list(dict.fromkeys(own)) for own in names]
        shares = [
            np.equal.outer(np.array(old), np.array(new)) * 1.0
            for old, new in zip(names, paths, strict=True)
        ]
        return self._regrouped(paths, shares)

    def _regrouped(
        self,
        paths: list[list[str]],
        shares: list[Floats],
        finish: Callable[[Scores], Scores] = np.asarray,
    ) -> "LatentGrammar":
        """`shares` has [old, new subsymbols] for each symbol: where an old one's uses go."""
        size = np.array([len(own) for own in paths])
        totals = np.zeros((len(size), size.max()))
        word_counts = np.zeros((len(self.word_counts), size.max()))
        as_parent = []
        for symbol, share in enumerate(shares):
            old, new = share.shape
            flow = np.maximum(self.totals[symbol, :old, None], 1e-12) * share
            totals[symbol, :new] = flow.sum(axis=0)
            as_parent.append((flow / flow.sum(axis=0)).T.astype(np.float32))
            entries = self.entry_tags == symbol
            word_counts[entries, :new] = self.word_counts[entries, :old] @ share
        as_child = [share.astype(np.float32) for share in (*shares, np.ones((1, 1)))]
        arrays = (
            finish(np.tensordot(as_parent[parent], as_child[left].T @ (array @ as_child[right]), 1))
            for (parent, left, right), array in zip(
                self.tensors.rules.tolist(), unpack(self.tensors), strict=True
            )
        )
        return LatentGrammar(
            paths, pack(self.tensors.rules, size, arrays), totals, word_counts, self.entry_tags
        )

    def rule_count(self) -> int:
        return sum(int((each > _LEAST_COUNTED).sum()) for each in rows_by_pair(self.tensors))

    def flat_rules(self) -> Rules:
        """They are the rules of the PCFG whose symbols are the subsymbols."""
        first = self.first_subsymbol
        parts = []
        for symbols, tensor in zip(self.tensors.rules, unpack(self.tensors), strict=True):
            subsymbols = tensor.nonzero()
            parent, left, right = first[symbols, None] + subsymbols
            if symbols[1] == NONE:
                left, right = right, np.full_like(right, NO_CHILD)
            parts.append((parent, left, right, np.log(tensor[subsymbols].astype(float))))
        return Rules(*map(np.concatenate, zip(*parts, strict=True)))

    @cached_property
    def first_subsymbol(self) -> Ints:
        """[symbols + 1] a subsymbol's number among those of all symbols starts here."""
        return np.cumsum([0, *self.size])

    @cached_property
    def frequencies(self) -> Floats:
        """[subsymbols of all symbols]"""
        return np.maximum(self.totals[np.arange(self.totals.shape[1]) < self.size[:, None]], 1e-12)

    @cached_property
    def refinement(self) -> Refinement:
        symbol = np.repeat(np.arange(len(self.size)), self.size)
        subsymbol = np.arange(len(symbol)) - self.first_subsymbol[symbol]
        squares = squares_of(list(unpack(self.tensors)) if self.size.max() <= SIDE else [])
        return Refinement(self.size, symbol, subsymbol, squares=squares, tensors=self.tensors)
