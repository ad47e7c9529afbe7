"""A lexicalized chart for a head-driven model, over the steps that a Plan allows.

A phrase starts from its head child, takes its right modifiers and a STOP, then its left ones and
a STOP. Every edge into an item comes before any edge out of it, so the result is a forest without
cycles, in an order in which it can be summed.
"""

import numpy as np

from workbench.chart.compile import helper, kernel, subroutine
from workbench.chart.forests.forest import END, NONE, START
from workbench.chart.rules import Ints
from workbench.models.grammar.collins import features as event
from workbench.models.grammar.collins.features import (
    LEFT_SIDE,
    RIGHT_SIDE,
    HeadGrammar,
    LexicalEntries,
)
from workbench.models.grammar.collins.items import (
    DEPTH,
    ENTRY,
    FIELDS,
    HAS_VERB,
    HEAD_LABEL,
    IS_EXTRA,
    LABEL,
    LAST_ENTRY,
    LAST_LABEL,
    VERB_PASSED,
    WANTED,
    Items,
    add,
    start_from,
)
from workbench.models.grammar.collins.plan import COMPLETE, LISTS, Plan
from workbench.models.grammar.collins.smoothing import Keys
from workbench.models.grammar.collins.weights import (
    WeightCache,
    frame_weight,
    head_weight,
    modifier_weight,
    prior,
    top_weight,
)

BYTES_AN_EDGE = 72  # with its share of the items
_EDGES_AN_ITEM = 3


@kernel
def fill(
    grammar: HeadGrammar, words: LexicalEntries, plan: Plan, beam: float, capacity: int, form: Keys
) -> Items:
    """The chart, of at most `capacity` edges, a power of two. Its last item, in the last list, is
    the whole sentence. Items more than `beam` below the best of their list are not built upon.
    """
    lists = LISTS * (len(plan.groups) + len(plan.projections)) + 1
    most = capacity // _EDGES_AN_ITEM
    items = Items(
        np.empty((most, FIELDS), np.int64),
        np.empty(most),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.full(lists, NONE, np.int64),
        np.zeros(capacity, np.int32),
        form,
        np.empty((capacity, 4), np.int32),
        np.empty(capacity),
        np.zeros(3, np.int64),
        np.zeros(FIELDS, np.int64),
    )
    scores = WeightCache(
        grammar,
        words,
        np.zeros(event.FEATURES, np.int64),
        np.zeros(1 << 14, np.uint64),
        np.zeros(1 << 14),
    )
    projected = np.zeros(len(plan.projections), np.bool_)
    first = entry = step = unary = 0
    while first < len(plan.groups) and not items.counts[2]:
        stop = first
        while stop < len(plan.groups) and _same_span(plan, first, stop):
            stop += 1
        while entry < len(plan.entries) and plan.entries[entry, 0] < stop:
            _add_word(scores, items, plan.entries[entry, 0], plan.entries[entry, 1])
            entry += 1
        while step < len(plan.attachments) and plan.attachments[step, 0] < stop:
            group, host, modifier, side = plan.attachments[step]
            if host >= len(plan.groups) and not projected[host - len(plan.groups)]:
                projected[host - len(plan.groups)] = True
                _project(scores, items, plan, host, beam)
            _attach(scores, items, LISTS * group + side, LISTS * host + side, modifier, side)
            step += 1
        for group in range(first, stop):
            _turn_left(scores, items, group, beam)
            if plan.can_complete[group]:
                _complete(scores, items, group, plan.bonus[group])
        first_unary = unary
        while unary < len(plan.unaries) and plan.unaries[unary, 0] < stop:
            unary += 1
        for depth in range(grammar.deepest_chain):
            for group, child in plan.unaries[first_unary:unary]:
                _add_unaries(scores, items, plan, group, child, depth)
        for group in range(first, stop):
            _prune(scores, items, LISTS * group + COMPLETE, beam)
        first = stop
    _finish(scores, items, plan)
    return items


@helper
def _same_span(plan: Plan, one: int, other: int) -> bool:
    return (
        plan.groups[one, START] == plan.groups[other, START]
        and plan.groups[one, END] == plan.groups[other, END]
    )


@helper
def _add_word(scores: WeightCache, items: Items, group: int, entry: int) -> None:
    start_from(items, 0, LISTS * group + COMPLETE, 0)
    items.new[LABEL] = scores.words.tag[entry]
    items.new[ENTRY] = entry
    items.new[HAS_VERB] = scores.grammar.tracks_verbs and scores.grammar.is_verb[items.new[LABEL]]
    add(items, NONE, NONE, 0, 0.0)


@helper
def _start_phrase(scores: WeightCache, items: Items, child: int, in_list: int, parent: int) -> None:
    start_from(items, child, in_list, HEAD_LABEL)
    items.new[LABEL] = parent
    items.new[HEAD_LABEL] = items.fields[child, LABEL]
    items.new[HAS_VERB] &= not scores.grammar.is_base[parent]


@subroutine
def _add_with_frames(
    scores: WeightCache, items: Items, source: int, side: int, weight: float
) -> None:
    """Add `items.new`, which is about to take modifiers on a side, with each frame that it may."""
    grammar = scores.grammar
    key = 2 * items.new[LABEL] + side
    for frame in grammar.frames[grammar.first_frame[key] : grammar.first_frame[key + 1]]:
        items.new[WANTED] = frame
        add(items, NONE, source, 0, weight + frame_weight(scores, items.new, side))


@helper
def _project(scores: WeightCache, items: Items, plan: Plan, host: int, beam: float) -> None:
    """Put the phrases of a group, as head children, under each label of a category."""
    grammar = scores.grammar
    group, category = plan.projections[host - len(plan.groups)]
    child = items.first[LISTS * group + COMPLETE]
    while child != NONE:
        for parent in grammar.of_category[
            grammar.first_label[category] : grammar.first_label[category + 1]
        ]:
            _start_phrase(scores, items, child, LISTS * host + RIGHT_SIDE, parent)
            weight = head_weight(scores, items.new)
            if weight > -np.inf:
                _add_with_frames(scores, items, child, RIGHT_SIDE, weight)
        child = items.following[child]
    _turn_left(scores, items, host, beam)


@helper
def _stop_weight(scores: WeightCache, phrase: Ints, side: int) -> float:
    if phrase[WANTED] != event.NO_FRAME:
        return -np.inf
    return modifier_weight(scores, phrase, side, event.STOP, 0, 0)


@subroutine
def _turn_left(scores: WeightCache, items: Items, group: int, beam: float) -> None:
    _prune(scores, items, LISTS * group + RIGHT_SIDE, beam)
    item = items.first[LISTS * group + RIGHT_SIDE]
    while item != NONE:
        weight = _stop_weight(scores, items.fields[item], RIGHT_SIDE)
        if weight > -np.inf:
            start_from(items, item, LISTS * group + LEFT_SIDE, LAST_LABEL)
            _add_with_frames(scores, items, item, LEFT_SIDE, weight)
        item = items.following[item]
    _prune(scores, items, LISTS * group + LEFT_SIDE, beam)


@helper
def _attach(
    scores: WeightCache, items: Items, target: int, hosts: int, group: int, side: int
) -> None:
    grammar = scores.grammar
    host = items.first[hosts]
    while host != NONE:
        phrase = items.fields[host]
        child = items.first[LISTS * group + COMPLETE]
        is_base = grammar.is_base[phrase[LABEL]]
        while child != NONE:
            label = items.fields[child, LABEL]
            entry = items.fields[child, ENTRY]
            for is_complement in range(1 + (grammar.frame_after[phrase[WANTED], label] >= 0)):
                weight = modifier_weight(scores, phrase, side, label, is_complement, entry)
                if weight == -np.inf:
                    continue
                start_from(items, host, target, DEPTH)
                items.new[LAST_LABEL] = label if is_base else grammar.previous[label]
                items.new[LAST_ENTRY] = entry * is_base
                items.new[VERB_PASSED] |= items.fields[child, HAS_VERB] and not is_base
                items.new[HAS_VERB] |= items.new[VERB_PASSED]
                if is_complement:
                    items.new[WANTED] = grammar.frame_after[phrase[WANTED], label]
                left, right = (host, child) if side == RIGHT_SIDE else (child, host)
                add(items, left, right, is_complement, weight)
            child = items.following[child]
        host = items.following[host]


@helper
def _complete(scores: WeightCache, items: Items, group: int, bonus: float) -> None:
    item = items.first[LISTS * group + LEFT_SIDE]
    while item != NONE:
        weight = _stop_weight(scores, items.fields[item], LEFT_SIDE)
        start_from(items, item, LISTS * group + COMPLETE, HEAD_LABEL)
        add(items, NONE, item, 0, weight + bonus)
        item = items.following[item]


@helper
def _add_unaries(
    scores: WeightCache, items: Items, plan: Plan, group: int, child_group: int, depth: int
) -> None:
    """Make phrases whose only child has this many unary rules below it."""
    grammar = scores.grammar
    category = plan.groups[group, 0]
    child = items.first[LISTS * child_group + COMPLETE]
    while child != NONE:
        stop = grammar.first_label[category + 1] if items.fields[child, DEPTH] == depth else 0
        for parent in grammar.of_category[grammar.first_label[category] : stop]:
            _start_phrase(scores, items, child, LISTS * group + COMPLETE, parent)
            weight = head_weight(scores, items.new)
            for side in range(2 if weight > -np.inf else 0):
                weight += frame_weight(scores, items.new, side) + _stop_weight(
                    scores, items.new, side
                )
            over_base = grammar.is_base[items.new[HEAD_LABEL]] and not grammar.is_base[parent]
            is_extra = group == child_group and over_base
            items.new[HEAD_LABEL] = 0
            items.new[DEPTH] = depth + 1
            items.new[IS_EXTRA] = is_extra
            add(items, NONE, child, 0, weight + (0.0 if is_extra else plan.bonus[group]))
        child = items.following[child]


@subroutine
def _prune(scores: WeightCache, items: Items, in_list: int, beam: float) -> None:
    """A head word is generated above its phrase, so items compete with a guess at that added."""
    best = -np.inf
    item = items.first[in_list]
    if item == NONE or items.following[item] == NONE or beam == np.inf:
        return
    while item != NONE:
        best = max(best, items.score[item] + prior(scores, items.fields[item]))
        item = items.following[item]
    item = items.first[in_list]
    items.first[in_list] = NONE
    while item != NONE:
        following = items.following[item]
        if items.score[item] + prior(scores, items.fields[item]) >= best - beam:
            items.following[item] = items.first[in_list]
            items.first[in_list] = item
        item = following


@helper
def _finish(scores: WeightCache, items: Items, plan: Plan) -> None:
    item = items.first[LISTS * plan.root + COMPLETE]
    while item != NONE:
        if items.fields[item, LABEL] == scores.grammar.root:
            start_from(items, item, len(items.first) - 1, 0)
            add(items, NONE, item, 0, top_weight(scores, items.fields[item, ENTRY]))
        item = items.following[item]
