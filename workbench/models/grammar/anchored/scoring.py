"""The features of a forest's edges: their scores, and the updates that one sentence brings.

Templates are of three sorts. Those with the atom `tag` fire at words. Those with an atom of the
rule fire at each edge. The rest are the same for all the edges of an item, and are found once.
"""

import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import allocating, helper, kernel
from workbench.chart.forests.forest import END, LEFT, NONE, PARENT, RIGHT, RULE, START, SYMBOL
from workbench.chart.rules import Floats, Ints
from workbench.learning.atoms import LENGTHS
from workbench.learning.buckets import length_bucket
from workbench.learning.learners import Gradient, add_gradient, ascend, update
from workbench.learning.linear import FeatureSpace, Terms
from workbench.learning.templates import AtomValues, Compiled, Rows, fill_keys
from workbench.learning.weights import Weights, find_slots, weight_in
from workbench.learning.words import NO_WORD
from workbench.models.grammar.anchored.backbone import Backbone
from workbench.models.grammar.anchored.kind import ATOMS, RULE_FACTS, SPLIT_PLACES, WORD_FACT
from workbench.models.grammar.anchored.pruner import CONFIDENCES, Pruned
from workbench.trees.sentence import Sentence

(
    _BEFORE2, _BEFORE, _FIRST, _SECOND, _PENULTIMATE, _LAST, _AFTER, _AFTER2,
    _BEFORE_SPLIT, _AFTER_SPLIT,
    _PARENT, _LABEL, _LENGTH, _MARKS, _CONFIDENCE,
    _RULE, _LEFT, _RIGHT, _LEFT_LENGTH, _RIGHT_LENGTH, _RULE_CONFIDENCE, _TAG,
    _CONTEXT_SIZE,
) = range(len(ATOMS.places) + len(ATOMS.facts) + 1)  # fmt: skip
_DEPTH, _COMMAS = range(2)
_PARTS_AT_ONCE = 16  # whose weights are fetched from memory together
_MARK_NAMES = [
    f"{commas}-commas{brackets}"
    for brackets in ("", ",opens-bracket", ",closes-bracket")
    for commas in ("no", "one", "more")
]


class Sorted(NamedTuple):
    """The templates by their sort, with what their atoms need of the backbone."""

    of_items: Compiled
    of_rules: Compiled
    of_words: Compiled
    label: NDArray[np.int32]  # [symbols]


class EncodedWords(NamedTuple):
    """A sentence."""

    tokens: Rows  # its first word has row 1
    marks: Ints  # [gaps, 2] the open brackets and the commas before each


def terms_of(backbone: Backbone) -> Terms:
    children = [*backbone.names, "(none)"]
    facts = {
        **dict.fromkeys(["parent", WORD_FACT], backbone.names),
        **dict.fromkeys(["left", "right"], children),
        **dict.fromkeys(["length", "left-length", "right-length"], LENGTHS),
        **dict.fromkeys(["confidence", "rule-confidence"], CONFIDENCES),
        "label": backbone.label_names,
        "marks": _MARK_NAMES,
        "rule": backbone.rule_names,
    }
    return Terms(ATOMS, facts)


def sorted_templates(space: FeatureSpace, backbone: Backbone) -> Sorted:
    def sort_of(atoms: Sequence[str]) -> str:
        if WORD_FACT in atoms:
            return "of_words"
        is_of_rule = any(atom.partition(".")[0] in (*SPLIT_PLACES, *RULE_FACTS) for atom in atoms)
        return "of_rules" if is_of_rule else "of_items"

    def compiled(sort: str) -> Compiled:
        return space.templates.compiled(lambda atoms: sort_of(atoms) == sort)

    return Sorted(compiled("of_items"), compiled("of_rules"), compiled("of_words"), backbone.label)


def encoded(space: FeatureSpace, tagged: Sequence[Sentence]) -> list[EncodedWords]:
    return [
        EncodedWords(rows, np.array([(0, 0), *map(_mark, sentence.words)]).cumsum(axis=0))
        for sentence, rows in zip(tagged, space.words.encode(tagged).by_sentence(), strict=True)
    ]


@lru_cache(maxsize=1 << 14)
def _mark(word: str) -> tuple[int, int]:
    if len(word) == 5 and word[0] == "-" and word.endswith("B-"):  # -LRB- and the like
        return 1 if word[1] == "L" else -1, 0
    category = unicodedata.category(word) if len(word) == 1 else ""
    return (category == "Ps") - (category == "Pe"), int(word in (",", "،", "，", "、"))


@helper
def _describe_item(
    templates: Sorted, pruned: Pruned, sentence: EncodedWords, item: int, context: AtomValues
) -> None:
    row = pruned.forest.items[item]
    start = row[START]
    end = row[END]
    length = len(sentence.marks) - 1
    context[_BEFORE2] = max(start - 1, NO_WORD)
    context[_BEFORE] = start
    context[_FIRST] = start + 1
    context[_SECOND] = start + 2 if end > start + 1 else NO_WORD
    context[_PENULTIMATE] = end - 1 if end > start + 1 else NO_WORD
    context[_LAST] = end
    context[_AFTER] = end + 1 if end < length else NO_WORD
    context[_AFTER2] = end + 2 if end + 1 < length else NO_WORD
    context[_PARENT] = context[_TAG] = row[SYMBOL]
    context[_LABEL] = templates.label[row[SYMBOL]]
    context[_LENGTH] = length_bucket(end - start)
    opened = sentence.marks[end, _DEPTH] - sentence.marks[start, _DEPTH]
    commas = min(sentence.marks[end, _COMMAS] - sentence.marks[start, _COMMAS], 2)
    context[_MARKS] = commas + 3 * (opened > 0) + 6 * (opened < 0)
    context[_CONFIDENCE] = pruned.of_items[item]


@helper
def _describe_edge(
    templates: Sorted, pruned: Pruned, sentence: EncodedWords, edge: int, context: AtomValues
) -> None:
    items = pruned.forest.items
    row = pruned.forest.edges[edge]
    _describe_item(templates, pruned, sentence, row[PARENT], context)
    context[_BEFORE_SPLIT] = items[row[LEFT], END] if row[LEFT] != NONE else NO_WORD
    context[_AFTER_SPLIT] = items[row[LEFT], END] + 1 if row[LEFT] != NONE else NO_WORD
    context[_RULE] = max(row[RULE], 0)
    context[_RULE_CONFIDENCE] = pruned.of_edges[edge]
    for side in range(2):
        child = row[LEFT + side]
        is_there = child != NONE
        context[_LEFT + side] = items[child, SYMBOL] if is_there else len(templates.label)
        length = items[child, END] - items[child, START] if is_there else 0
        context[_LEFT_LENGTH + side] = length_bucket(length)


@helper
def _keys_of(
    templates: Sorted,
    pruned: Pruned,
    sentence: EncodedWords,
    part: int,
    context: AtomValues,
    keys: Ints,
) -> int:
    """Parts are the edges and then the items. Gives the number of keys."""
    edges = pruned.forest.edges
    if part >= len(edges):
        _describe_item(templates, pruned, sentence, part - len(edges), context)
        fill_keys(templates.of_items, context, sentence.tokens, keys)
        return len(templates.of_items.first_key)
    _describe_edge(templates, pruned, sentence, part, context)
    if edges[part, RIGHT] == NONE:
        fill_keys(templates.of_words, context, sentence.tokens, keys)
        return len(templates.of_words.first_key)
    fill_keys(templates.of_rules, context, sentence.tokens, keys)
    return len(templates.of_rules.first_key)


@allocating
def _buffers(templates: Sorted) -> tuple[AtomValues, Ints]:
    count = len(templates.of_items.first_key) + len(templates.of_rules.first_key)
    count += len(templates.of_words.first_key)
    return np.zeros(_CONTEXT_SIZE, np.int32), np.empty(_PARTS_AT_ONCE * count, np.int64)


@kernel
def edge_scores(
    templates: Sorted, weights: Weights, pruned: Pruned, sentence: EncodedWords
) -> Floats:
    context, keys = _buffers(templates)
    edges = pruned.forest.edges
    uses = _by_part(pruned, np.ones(len(edges)))
    scores = np.empty(len(uses))
    bounds = np.zeros(_PARTS_AT_ONCE + 1, np.int64)  # of each part's keys
    for first in range(0, len(uses), _PARTS_AT_ONCE):
        count = min(_PARTS_AT_ONCE, len(uses) - first)
        for index in range(count):
            bounds[index + 1] = bounds[index]
            if uses[first + index]:
                own = keys[bounds[index] :]
                bounds[index + 1] += _keys_of(
                    templates, pruned, sentence, first + index, context, own
                )
        find_slots(weights, keys, bounds[count])
        for index in range(count):
            scores[first + index] = weight_in(weights, keys[bounds[index] : bounds[index + 1]])
    for edge in range(len(edges)):
        if edges[edge, RIGHT] != NONE:
            scores[edge] += scores[len(edges) + edges[edge, PARENT]]
    return scores[: len(edges)]


@allocating
def _by_part(pruned: Pruned, of_edges: Floats) -> Floats:
    edges = pruned.forest.edges
    amounts = np.zeros(len(edges) + len(pruned.forest.items))
    for edge in range(len(edges)):
        amounts[edge] = of_edges[edge]
        if edges[edge, RIGHT] != NONE:
            amounts[len(edges) + edges[edge, PARENT]] += of_edges[edge]
    return amounts


@kernel
def add_counts(
    templates: Sorted,
    weights: Weights,
    gradient: Gradient,
    pruned: Pruned,
    sentence: EncodedWords,
    of_edges: Floats,
    rate: float,
) -> None:
    """Take a step of AdaGrad, given each edge's observed minus expected count."""
    context, keys = _buffers(templates)
    for part, amount in enumerate(_by_part(pruned, of_edges)):
        if abs(amount) > gradient.negligible:
            count = _keys_of(templates, pruned, sentence, part, context, keys)
            add_gradient(weights, gradient, keys, count, amount)
    ascend(weights, gradient, rate)


@kernel
def add_difference(
    templates: Sorted,
    weights: Weights,
    pruned: Pruned,
    sentence: EncodedWords,
    of_edges: Floats,
    time: int,
) -> None:
    """Make an update of gold minus best."""
    context, keys = _buffers(templates)
    for part, amount in enumerate(_by_part(pruned, of_edges)):
        if amount:
            count = _keys_of(templates, pruned, sentence, part, context, keys)
            update(weights, keys, count, 0, amount, time)


@kernel
def keys_of_edges(
    templates: Sorted, pruned: Pruned, sentence: EncodedWords, of_edges: Floats
) -> Ints:
    """The keys are those of the edges that have a 1, and of their items."""
    context, keys = _buffers(templates)
    found = [0][:0]
    for part, amount in enumerate(_by_part(pruned, of_edges)):
        if amount:
            for key in keys[: _keys_of(templates, pruned, sentence, part, context, keys)]:
                found.append(key)
    return np.array(found)
