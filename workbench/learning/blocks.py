"""Scoring a beam's states by blocks of templates, each of which is summed once for like states.

The states of a beam differ in little. Most have the same words on top of their stacks, so the
templates that look only at those words give them the same scores.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper
from workbench.chart.lanes import LANES
from workbench.chart.rules import Ints, Scores
from workbench.learning.intrinsics import add_vectors
from workbench.learning.linear import FeatureSpace
from workbench.learning.templates import AtomValues, Compiled, Rows, Template, fill_keys
from workbench.learning.weights import Weights, add_rows, find_slots

_BITS = 7  # each block remembers 128 sums
_SHIFT = np.uint64(64 - _BITS)
_ONE = np.uint64(1)
_FIRST_SUM, _STOP_KEY = range(2)  # in `ByFeatures.ranges`

Digests = NDArray[np.uint64]


class Blocks(NamedTuple):
    templates: Compiled  # sorted by their blocks
    first_template: Ints  # [blocks + 1]
    factors: Digests  # [blocks, context] random where the block looks, and 0 elsewhere


class ByFeatures(NamedTuple):
    blocks: Blocks
    weights: Weights
    tokens: Rows
    keys: Ints  # [templates] a buffer
    digests: Digests  # [places] of the contexts that are remembered, block after block; 0 for none
    sums: Scores  # [places * (choices + LANES)] their scores
    ranges: Ints  # [blocks, 2] a buffer: where each block's sums start, and where its keys stop


def in_blocks(space: FeatureSpace, templates: Sequence[Template]) -> Blocks:
    """A template is in the first of `Atoms.blocks` that has all its atoms, or else in the last."""
    atoms = space.terms.atoms
    names = [*atoms.places, *atoms.facts]
    looked_at = [*map(set, atoms.blocks), set(names)]
    members: list[list[Template]] = [[] for _ in looked_at]
    is_used = np.zeros((len(looked_at), len(names)), bool)
    for template in templates:
        slots = [space.templates.slot_of(atom) for atom in template.atoms]
        own = {names[slot] for slot in slots}
        block = next(index for index, each in enumerate(looked_at) if own <= each)
        members[block].append(template)
        is_used[block, slots] = True
    filled = [index for index, block in enumerate(members) if block]
    factors = np.random.default_rng(0).integers(1 << 64, size=len(names), dtype=np.uint64) | _ONE
    return Blocks(
        space.templates.compiled_from([template for block in members for template in block]),
        np.cumsum([0, *(len(members[index]) for index in filled)]),
        factors * is_used[filled],
    )


def by_features(blocks: Blocks, weights: Weights, tokens: Rows) -> ByFeatures:
    digests = np.zeros(len(blocks.factors) << _BITS, np.uint64)
    sums = np.empty(digests.size * (weights.choices + LANES), np.float32)
    keys = np.empty(len(blocks.templates.first_key), np.int64)
    ranges = np.empty((len(blocks.factors), 2), np.int64)
    return ByFeatures(blocks, weights, tokens, keys, digests, sums, ranges)


@helper
def forget_sums(scorer: ByFeatures) -> None:
    """They are wrong once a weight has changed."""
    for place in range(len(scorer.digests)):
        scorer.digests[place] = 0


@helper
def _digest(blocks: Blocks, block: int, context: AtomValues) -> np.uint64:
    """It is odd, and so never 0. Two contexts have the same less than once in 2 ** 40 times."""
    digest = _ONE
    for slot in range(len(context)):
        digest += blocks.factors[block, slot] * np.uint64(2 * context[slot])
    return digest


@helper
def _fill_block(blocks: Blocks, block: int, context: AtomValues, tokens: Rows, keys: Ints) -> int:
    """Gives the number of keys."""
    first_key, first_atom, slot, attribute, stride = blocks.templates
    first = blocks.first_template[block]
    stop = blocks.first_template[block + 1]
    own = Compiled(first_key[first:stop], first_atom[first:], slot, attribute, stride)
    fill_keys(own, context, tokens, keys)
    return int(stop - first)


@helper
def add_weights(scorer: ByFeatures, context: AtomValues, is_finished: bool, scores: Scores) -> None:
    """The weights of all the new sums are fetched together, since most of the time is waiting."""
    blocks, weights, tokens, keys, digests, sums, ranges = scorer
    size = weights.choices + LANES
    count = 0
    for block in range(len(ranges)):
        digest = _digest(blocks, block, context)
        place = (block << _BITS) + np.int64(digest >> _SHIFT)
        if digests[place] != digest:
            digests[place] = digest
            count += _fill_block(blocks, block, context, tokens, keys[count:])
        ranges[block, _FIRST_SUM] = place * size
        ranges[block, _STOP_KEY] = count
    find_slots(weights, keys, count)
    first_key = 0
    for block in range(len(ranges)):
        first = ranges[block, _FIRST_SUM]
        if ranges[block, _STOP_KEY] > first_key:  # no block is empty, so its sums are new
            own = sums[first : first + size]
            for choice in range(size):
                own[choice] = 0
            add_rows(weights, keys[first_key : ranges[block, _STOP_KEY]], own)
            first_key = ranges[block, _STOP_KEY]
        add_vectors(scores, sums, np.uint64(first), weights.choices)
