"""The questions about a dependency tree: its words' tags, heads and relations."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.scoring.doubts.questions import NOTHING, Questions, Repair, facts_of, spelling_facts
from workbench.transforms.columns import Column
from workbench.trees.dependencies import (
    BLANK,
    DependencyTree,
    Token,
    has_sound_heads,
    main_tag,
    tokens_of,
)
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree, feature_names, feature_values

_MOST_HEADS = 30  # the nearest words that are tried, beside the head that a word has
_MARKERS = ("case", "mark", "cc", "cop", "aux")

_TAG_TEMPLATES = """
    form word lemma shape prefix suffix1 suffix2 suffix3 suffix4 names
    relation relation+head_tag relation+word relation+suffix2 relation+side children
    relation+children before after before+after word+before word+after marker+relation
"""
_RELATION_TEMPLATES = """
    tag word tag+head_tag tag+head_tag+side tag+head_tag+side+distance word+head_tag+side
    tag+head_lemma+side lemma+head_lemma tag+case+head_tag+side features features+head_tag+side
    tag+head_features+side case+head_case+tag+head_tag marker+tag+head_tag marker+head_lemma
    marker+case+head_tag children+tag+head_tag children+head_tag+side tag+sisters tag+case+sisters
    tag+head_relation+head_tag tag+before+head_tag tag+after+head_tag lemma+marker+head_tag
"""
_HEAD_TEMPLATES = """
    crossings relation+crossings relation+to_tag+side relation+side+distance relation+to_tag+tag
    relation+to_tag+side+distance relation+to_relation+side relation+to_lemma lemma+to_lemma
    relation+marker+to_tag+side marker+to_lemma relation+has_alike+to_tag relation+nearer+to_tag
    relation+case+to_case+to_tag relation+agrees+to_tag word+side+to_tag+crossings
    relation+to_features word+to_relation+side relation+to_before+to_tag+side
    relation+to_after+to_tag+side relation+marker+to_marker relation+height+side+crossings
"""


class _WordFacts(NamedTuple):
    form: str
    lemma: str
    tag: str  # the UPOS, or else the XPOS
    upos: str
    xpos: str
    features: str
    names: str  # of its features
    case: str
    agreement: str
    relation: str
    side: bool
    distance: int
    before: str  # tags
    after: str
    children: str  # their relations
    sisters: str
    marker: str  # its first preposition, conjunction or auxiliary
    head_tag: str
    head_lemma: str
    head_features: str
    head_case: str
    head_relation: str


_ROOT = Token(NOTHING, NOTHING, 0, NOTHING)


def _lemma(token: Token) -> str:
    return token.word.casefold() if token.lemma == BLANK else token.lemma


def _word_facts(tokens: Sequence[Token]) -> Iterator[_WordFacts]:
    padded = [_ROOT, *tokens, _ROOT]
    families: list[list[Token]] = [[] for _ in padded]
    for token in tokens:
        families[token.head].append(token)
    for number, token in enumerate(tokens, 1):
        head = padded[token.head]
        markers = (each for each in families[number] if each.relation.startswith(_MARKERS))
        sisters = {each.relation for each in families[token.head] if each is not token}
        yield _WordFacts(
            form=token.word,
            lemma=_lemma(token),
            tag=main_tag(token),
            upos=token.universal_tag,
            xpos=token.tag,
            features=token.features,
            names=" ".join(feature_names(token.features)),
            case=",".join(feature_values(token.features, "Case")),
            agreement=str([feature_values(token.features, name) for name in ("Gender", "Number")]),
            relation=token.relation,
            side=number < token.head,
            distance=abs(number - token.head).bit_length(),
            before=main_tag(padded[number - 1]),
            after=main_tag(padded[number + 1]),
            children=" ".join(sorted({each.relation for each in families[number]})),
            sisters=" ".join(sorted(sisters)),
            marker=_lemma(next(markers, _ROOT)),
            head_tag=main_tag(head),
            head_lemma=_lemma(head),
            head_features=head.features,
            head_case=",".join(feature_values(head.features, "Case")),
            head_relation=head.relation,
        )


class _Words:
    """They are the words of all the sentences whose heads make a tree, in a row."""

    def __init__(self, trees: Sequence[Tree]) -> None:
        self.sentences = [own if has_sound_heads(own) else () for own in map(tokens_of, trees)]
        self.tokens = [token for tokens in self.sentences for token in tokens]
        self.first = np.cumsum([0, *map(len, self.sentences)])
        self.tree = np.repeat(np.arange(len(trees)), np.diff(self.first))
        rows = [row for tokens in self.sentences for row in _word_facts(tokens)]
        facts = facts_of(_WordFacts._fields, rows)
        self.facts = facts | spelling_facts(facts["form"])

    def repair(self, row: int, kind: str, found: str, proposed: str, **change: Any) -> Repair:
        position = row - self.first.item(self.tree[row])
        tokens = list(self.sentences[self.tree[row]])
        tokens[position] = tokens[position]._replace(**change)
        return Repair(
            kind, position, position + 1, found, proposed, partial(DependencyTree, tokens)
        )

    def of_column(self, kind: str, field: str, templates: str) -> Questions:
        given = [getattr(token, field) for token in self.tokens]

        def repair(row: int, value: str) -> Repair:
            return self.repair(row, kind, given[row], value, **{field: value})

        return Questions.of_choices(self.facts, templates, given, self.tree, repair)


def arc_questions(trees: Sequence[Tree], heads: HeadRules) -> Iterator[Questions]:
    words = _Words(trees)
    if not words.tokens:
        return
    has_own_xpos = sum(each.tag not in (BLANK, each.universal_tag) for each in words.tokens)
    if 10 * has_own_xpos > len(words.tokens):  # some treebanks repeat the UPOS there
        yield words.of_column("UPOS", "universal_tag", _TAG_TEMPLATES + "xpos")
        yield words.of_column("XPOS", "tag", _TAG_TEMPLATES + "upos features")
    else:
        yield words.of_column("UPOS", "universal_tag", _TAG_TEMPLATES)
    yield words.of_column("relation", "relation", _RELATION_TEMPLATES)
    yield _heads(words)


def _candidates(tokens: Sequence[Token]) -> Ints:
    """[candidates, 6] a word and a head, from 0; crossings, has_alike, nearer and height."""
    count = len(tokens)
    heads = np.array([token.head - 1 for token in tokens])
    words = np.arange(count)
    is_below = np.eye(count + 1, dtype=bool)  # [ancestor, word]; the last row is the root's
    above = heads
    while (above >= 0).any():
        is_below[above, words] = True
        above = np.where(above >= 0, heads[above], above)
    distances = np.abs(words[:, None] - words)
    is_tried = (distances <= _MOST_HEADS // 2) | (heads[:, None] == words)
    word, head = np.nonzero(is_tried & ~is_below[:count, :count] & (heads >= 0)[:, None])
    low, high = np.minimum(word, head)[:, None], np.maximum(word, head)[:, None]
    is_between = (low < words) & (words < high)  # [candidates, words]
    is_outside = (words < low) | (high < words)
    head_is_between = is_between[:, heads] & (heads >= 0)
    head_is_outside = is_outside[:, heads] | (heads < 0)
    crosses = (is_between & head_is_outside) | (is_outside & head_is_between)
    relations = np.unique([token.relation for token in tokens], return_inverse=True)[1]
    tags = np.unique(list(map(main_tag, tokens)), return_inverse=True)[1]
    is_sister = (heads == head[:, None]) & (words != word[:, None])
    has_alike = (is_sister & (relations == relations[word, None])).any(axis=1)
    nearer = (is_between & (tags == tags[head, None]) & ~is_below[word, :count]).sum(axis=1)
    height = is_below[:count, head].sum(axis=0)
    counts = np.minimum([crosses.sum(axis=1), has_alike, nearer, height], 3)
    return np.column_stack([word, head, *counts])


def _heads(words: _Words) -> Questions:
    found = [
        _candidates(tokens) + np.array([first, first, 0, 0, 0, 0])
        for first, tokens in zip(words.first, words.sentences, strict=False)
        if tokens
    ]
    word, head, *counts = np.concatenate(found).T
    own = words.facts
    numbers = {
        **dict(zip(("crossings", "has_alike", "nearer", "height"), counts, strict=True)),
        "side": word < head,
        "distance": np.log2(np.abs(word - head)).astype(int),
        "agrees": own["agreement"].codes[word] == own["agreement"].codes[head],
    }
    of_heads = ("tag", "relation", "lemma", "case", "features", "before", "after", "marker")
    facts = {
        **{
            name: own[name][word] for name in ("relation", "tag", "lemma", "word", "marker", "case")
        },
        **{f"to_{name}": own[name][head] for name in of_heads},
        **{name: Column(each.astype(np.int8), range(16)) for name, each in numbers.items()},
    }
    asked, first_candidate = np.unique(word, return_index=True)
    given_heads = np.array([token.head - 1 for token in words.tokens]) + words.first[words.tree]

    def repair(question: int, answer: int) -> Repair:
        row = asked.item(question)
        before = words.first.item(words.tree[row]) - 1
        old, new = given_heads.item(row), head.item(first_candidate[question] + answer)
        found, proposed = (
            f"{main_tag(words.tokens[each])} '{words.tokens[each].word}' ({each - before})"
            for each in (old, new)
        )
        return words.repair(row, "attachment", found, proposed, head=new - before)

    given = np.flatnonzero(head == given_heads[word]) - first_candidate
    firsts = np.append(first_candidate, len(word))
    return Questions(facts, _HEAD_TEMPLATES, [""], firsts, given, words.tree[asked], repair)
