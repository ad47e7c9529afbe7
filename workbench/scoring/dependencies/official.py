"""The counts behind the figures of the CoNLL 2018 shared task (Zeman and others 2018).

Each gold sentence has a row. A system's token or sentence counts in the row where it starts.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from workbench.formats.conll import NO_HEAD
from workbench.scoring.dependencies.alignment import SpannedText, paired_words
from workbench.scoring.metrics import Metric, f1_of_counts
from workbench.trees.dependencies import BLANK, DependencyTree, Token
from workbench.trees.universal import UNIVERSAL_FEATURE_NAMES, UNIVERSAL_RELATIONS

NO_PARTNER = Token("", "", NO_HEAD, "(no such word)", "", "", "")

_FUNCTION_RELATIONS = frozenset({"aux", "case", "cc", "clf", "cop", "det", "mark"})
_CONTENT_RELATIONS = UNIVERSAL_RELATIONS - _FUNCTION_RELATIONS - {"punct"}
_SCORED_FEATURES = UNIVERSAL_FEATURE_NAMES - {"Typo"}
_ROOT = -1  # in place of a word's number among all those of its file
_LOST = -2  # likewise, for a word without a partner, or a head that is no word


def _metric(key: str, title: str, *counts: str) -> Metric:
    return Metric(key, counts, f1_of_counts, title)


_OF_WORDS = ("length", "test_words")
_OF_CONTENT = ("gold_content", "test_content")
METRICS = (
    _metric("tokens_f1", "tokens", "right_tokens", "gold_tokens", "test_tokens"),
    _metric("sentences_f1", "sentences", "right_sentences", "gold_sentences", "test_sentences"),
    _metric("words_f1", "words", "right_words", *_OF_WORDS),
    _metric("upos", "UPOS", "right_upos", *_OF_WORDS),
    _metric("xpos", "XPOS", "right_xpos", *_OF_WORDS),
    _metric("ufeats", "UFeats", "right_ufeats", *_OF_WORDS),
    _metric("alltags", "AllTags", "right_alltags", *_OF_WORDS),
    _metric("lemmas", "lemmas", "right_lemmas", *_OF_WORDS),
    _metric("uas", "UAS", "right_heads", *_OF_WORDS),
    _metric("las", "LAS", "right_arcs", *_OF_WORDS),
    _metric("clas", "CLAS", "right_clas", *_OF_CONTENT),
    _metric("mlas", "MLAS", "right_mlas", *_OF_CONTENT),
    _metric("blex", "BLEX", "right_blex", *_OF_CONTENT),
)
COLUMNS = (
    *(f"{side}_{unit}" for unit in ("tokens", "sentences") for side in ("gold", "test", "right")),
    *("test_words", "gold_content", "test_content"),
    *(f"right_{key}" for key in ("words", "ufeats", "alltags", "lemmas", "clas", "mlas", "blex")),
)


@lru_cache(maxsize=1 << 14)
def _universal(features: str) -> tuple[str, ...]:
    parts = features.split("|")
    return tuple(sorted(part for part in parts if part.partition("=")[0] in _SCORED_FEATURES))


class File:
    """Its words are numbered through all its sentences, from 0."""

    def __init__(self, trees: Sequence[DependencyTree]) -> None:
        self.trees = trees
        self.text = SpannedText(trees)
        self.tokens = [token for tree in trees for token in tree.tokens]
        self.relations = [token.relation.partition(":")[0] for token in self.tokens]
        self.heads: list[int] = []
        for tree in trees:
            numbers = [_ROOT, *range(len(self.heads), len(self.heads) + len(tree.tokens))]
            heads = (token.head for token in tree.tokens)
            self.heads += [numbers[head] if 0 <= head < len(numbers) else _LOST for head in heads]
        self._function_words: dict[int, list[int]] = {}
        for word, head in enumerate(self.heads):
            if self.relations[word] in _FUNCTION_RELATIONS:
                self._function_words.setdefault(head, []).append(word)

    def morphosyntax(self, word: int, in_gold: Callable[[int], int]) -> list[object]:
        """MLAS compares this for a word, and for each of its function words."""
        return [
            (in_gold(each), self.relations[each], token.universal_tag, _universal(token.features))
            for each in (word, *self._function_words.get(word, ()))
            for token in [self.tokens[each]]
        ]


class Compared(NamedTuple):
    counts: list[Counter[str]]  # for each gold sentence
    parses: list[list[Token]]  # each gold word's partner, with a head among the gold words


def compare(gold: File, test: File) -> Compared:
    """The two must have the same characters."""
    counts = [Counter[str]() for _ in gold.trees]
    _count_spans(gold.text, test.text, counts)
    partners = dict(paired_words(gold.text.words, test.text.words))
    of_test = {theirs: ours for ours, theirs in partners.items()} | {_ROOT: _ROOT}

    def in_gold(word: int) -> int:
        return of_test.get(word, _LOST)

    for spanned, relation in zip(test.text.words, test.relations, strict=True):
        row = counts[gold.text.sentence_at(spanned.start)]
        row["test_words"] += 1
        row["test_content"] += relation in _CONTENT_RELATIONS
    parses = []
    first = 0
    for tree, row in zip(gold.trees, counts, strict=True):
        words = range(first, first + len(tree.tokens))
        row["gold_content"] = sum(gold.relations[word] in _CONTENT_RELATIONS for word in words)
        parse = [NO_PARTNER._replace(word=token.word) for token in tree.tokens]
        for word in filter(partners.__contains__, words):
            row.update(_right_in(gold, test, word, partners[word], in_gold))
            head = in_gold(test.heads[partners[word]])
            number = 0 if head == _ROOT else head - first + 1 if head in words else NO_HEAD
            parse[word - first] = test.tokens[partners[word]]._replace(head=number)
        parses.append(parse)
        first = words.stop
    return Compared(counts, parses)


def _count_spans(gold: SpannedText, test: SpannedText, counts: Sequence[Counter[str]]) -> None:
    for unit, ours, theirs in (
        ("tokens", gold.tokens, test.tokens),
        ("sentences", gold.sentences, test.sentences),
    ):
        for side, spans in (("gold", ours), ("test", theirs), ("right", {*ours} & {*theirs})):
            column = f"{side}_{unit}"
            for start, _ in spans:
                counts[gold.sentence_at(start)][column] += 1


def _right_in(
    gold: File, test: File, word: int, partner: int, in_gold: Callable[[int], int]
) -> list[str]:
    """These are the columns in which a pair of words counts."""
    ours = gold.tokens[word]
    theirs = test.tokens[partner]
    columns = ["right_words"]
    has_lemma = ours.lemma in (BLANK, theirs.lemma)
    if has_lemma:
        columns.append("right_lemmas")
    if _universal(ours.features) == _universal(theirs.features):
        columns.append("right_ufeats")
        if (ours.universal_tag, ours.tag) == (theirs.universal_tag, theirs.tag):
            columns.append("right_alltags")
    arc = in_gold(test.heads[partner]), test.relations[partner]
    if arc == (gold.heads[word], gold.relations[word]) and arc[1] in _CONTENT_RELATIONS:
        columns.append("right_clas")
        if has_lemma:
            columns.append("right_blex")
        if gold.morphosyntax(word, int) == test.morphosyntax(partner, in_gold):
            columns.append("right_mlas")
    return columns
