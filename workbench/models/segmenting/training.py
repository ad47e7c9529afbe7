"""Each step of a segmenter is kept if it beats the rules on some held-out paragraphs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import cycle

from workbench.formats.languages import DEFAULT_LANGUAGE
from workbench.formats.tokens.segmenter import RuleSegmenter, Tokens
from workbench.formats.tokens.treebank_text import (
    MOSTLY_UNSPACED,
    Passage,
    guessed_passages,
    joined,
    paragraph_ranges,
    passage_of,
    unspaced_share,
)
from workbench.models.segmenting.model import LearnedSegmenter
from workbench.models.training_data import TrainingData
from workbench.scoring.percentages import percentage

_HELD_OUT_SHARE = 5  # one paragraph in so many
_LEAST_PARAGRAPHS = 20  # with fewer, none is held out, and the rules find the sentences
_MOST_TOKENS = 200_000  # a larger treebank is sampled

Spans = Callable[[list[Tokens]], Iterable[tuple[int, int]]]


def learned_segmenter(data: TrainingData) -> LearnedSegmenter:
    return data.remembered("segmenter", None, lambda: _learned(data))


def _learned(data: TrainingData) -> LearnedSegmenter:
    segmenter = LearnedSegmenter(RuleSegmenter(data.token_conventions))
    trees = data.dependency_trees
    sentences = list(map(passage_of, trees))
    share = unspaced_share(sentences)
    if share:
        # Text without spaces between its words may have one between its sentences, or not.
        spaces = cycle(["", " "] if share > MOSTLY_UNSPACED else [" "])
        gold = [joined(sentences[r.start : r.stop], spaces) for r in paragraph_ranges(trees)]
    else:
        gold = guessed_passages(data.trees)
    if gold:
        step = 1 + data.provenance.tokens // _MOST_TOKENS
        segmenter = _with_better_steps(segmenter, gold[::step], knows_spaces=bool(share))
    if any(token.parts for sentence in sentences for token in sentence.tokens):
        from workbench.models.segmenting.multiwords import Splitter

        splitter = Splitter.train([sentence.tokens for sentence in sentences], trees)
        segmenter = replace(segmenter, splitter=splitter)
    return segmenter


def _with_better_steps(
    rules: LearnedSegmenter, gold: Sequence[Passage], knows_spaces: bool
) -> LearnedSegmenter:
    from workbench.models.segmenting.cuts import Cutter
    from workbench.models.segmenting.ends import Ender

    texts = [passage.text for passage in gold]
    by_rules = list(map(Passage, texts, rules.sentences(texts, DEFAULT_LANGUAGE)))
    if len(gold) < _LEAST_PARAGRAPHS:
        return replace(rules, cutter=Cutter.train(gold, by_rules, knows_spaces))
    gold_to_learn, rules_to_learn = (
        [passage for number, passage in enumerate(passages) if number % _HELD_OUT_SHARE]
        for passages in (gold, by_rules)
    )

    def score(segmenter: LearnedSegmenter, spans: Spans) -> float:
        found = segmenter.improved(by_rules[::_HELD_OUT_SHARE])
        return _f1([passage.sentences for passage in gold[::_HELD_OUT_SHARE]], found, spans)

    on_trial = final = rules  # the first never sees the held-out text, and the other sees all
    with_cutter = replace(rules, cutter=Cutter.train(gold_to_learn, rules_to_learn, knows_spaces))
    if score(with_cutter, _token_spans) > score(rules, _token_spans):
        on_trial = with_cutter
        final = replace(final, cutter=Cutter.train(gold, by_rules, knows_spaces))
    if knows_spaces:
        with_ender = replace(on_trial, ender=Ender.train(gold_to_learn, rules_to_learn))
        if score(with_ender, _sentence_spans) > score(on_trial, _sentence_spans):
            final = replace(final, ender=Ender.train(gold, by_rules))
    return final


def _token_spans(sentences: list[Tokens]) -> Iterable[tuple[int, int]]:
    return ((token.start, token.end) for tokens in sentences for token in tokens)


def _sentence_spans(sentences: list[Tokens]) -> Iterable[tuple[int, int]]:
    return ((tokens[0].start, tokens[-1].end) for tokens in sentences)


def _f1(gold: Sequence[list[Tokens]], found: Sequence[list[Tokens]], spans: Spans) -> float:
    pairs = [
        (set(spans(ours)), set(spans(theirs))) for ours, theirs in zip(gold, found, strict=True)
    ]
    matched = sum(len(ours & theirs) for ours, theirs in pairs)
    return percentage(2 * matched, sum(len(ours) + len(theirs) for ours, theirs in pairs))
