"""Likely slips in a treebank of dependencies. Each is a place to look, not a verdict."""

import re
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from difflib import get_close_matches
from typing import NamedTuple

from workbench.corpora.annotation_errors import (
    AnnotationError,
    Uses,
    repeated_identifiers,
    repeated_sentences,
    variations,
)
from workbench.corpora.corpus import Corpus
from workbench.corpora.dependency_corpus import is_conll_u
from workbench.corpora.variation import arcs_of
from workbench.problems import counted, suggestion
from workbench.trees.dependencies import BLANK, Token, structure_faults, tokens_of
from workbench.trees.tree import Tree
from workbench.trees.universal import UNIVERSAL_FEATURES, UNIVERSAL_RELATIONS, UNIVERSAL_TAGS

_FEATURE = re.compile(r"[A-Z][A-Za-z0-9]*(\[[a-z0-9]+\])?=[A-Z0-9][A-Za-z0-9]*")
_SUBTYPE = re.compile(r"[a-z]+(:[a-z]+)?")
_SUBJECT = re.compile(r"[nc]subj\b(?!:outer)")
_MOST_ONE_OFFS = 0.25  # of a column's values; with more, as in a rich tagset, being rare is usual
_NEARLY = 0.93  # the likeness of two long names that differ by one letter
_RARE = 0.001  # of a column's uses; a name that is commoner may be what a rare one was meant to be


def _features(token: Token) -> list[str]:
    """Case=Acc,Nom stands for two."""
    parts = (part.partition("=") for part in token.features.split("|"))
    return [name + sign + value for name, sign, values in parts for value in values.split(",")]


def _is_universal_relation(name: str) -> bool:
    return name.partition(":")[0] in UNIVERSAL_RELATIONS and bool(_SUBTYPE.fullmatch(name))


class _Column(NamedTuple):
    noun: str
    names: Callable[[Token], list[str]]
    universal: Collection[str] = ()  # the names that are right however rare they are
    is_allowed: Callable[[str], object] = bool  # in Universal Dependencies


_COLUMNS = (
    _Column(
        "UPOS", lambda token: [token.universal_tag], UNIVERSAL_TAGS, UNIVERSAL_TAGS.__contains__
    ),
    _Column("XPOS", lambda token: [token.tag]),
    _Column(
        "relation", lambda token: [token.relation], UNIVERSAL_RELATIONS, _is_universal_relation
    ),
    _Column("feature", _features, UNIVERSAL_FEATURES, _FEATURE.fullmatch),
)


def arc_errors(parts: Sequence[Corpus]) -> list[AnnotationError]:
    is_universal = is_conll_u(parts[0])
    return [
        *(slip for corpus in parts for slip in _broken_trees(corpus)),
        *(slip for column in _COLUMNS for slip in _odd_names(parts, column, is_universal)),
        *(slip for corpus in parts for slip in _two_subjects(corpus)),
        *repeated_identifiers(parts),
        *repeated_sentences(parts, _analysis),
        *variations(parts, arcs_of, "attached in two ways", "without an arc between its ends"),
    ]


def _analysis(tree: Tree) -> Hashable:
    return tuple(
        (token.head, token.relation, token.universal_tag, token.tag) for token in tokens_of(tree)
    )


def _broken_trees(corpus: Corpus) -> Iterator[AnnotationError]:
    for tree, place in zip(corpus.trees, corpus.places, strict=True):
        if faults := structure_faults(tokens_of(tree)):
            yield AnnotationError("not a tree", place, "; ".join(faults))


def _two_subjects(corpus: Corpus) -> Iterator[AnnotationError]:
    for tree, place in zip(corpus.trees, corpus.places, strict=True):
        first: dict[int, Token] = {}
        for token in tokens_of(tree):
            if _SUBJECT.match(token.relation) and first.setdefault(token.head, token) is not token:
                detail = f"word {token.head} has '{first[token.head].word}' and '{token.word}'"
                yield AnnotationError("two subjects", place, detail)


def _is_misspelt(name: str, column: _Column) -> bool:
    """It is a letter away from a universal name. A subtype is the treebank's own affair."""
    return ":" not in name and bool(get_close_matches(name, column.universal, 1, _NEARLY))


def _odd_names(
    parts: Sequence[Corpus], column: _Column, is_universal: bool
) -> Iterator[AnnotationError]:
    uses = Uses(column.noun)
    for corpus in parts:
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            names = (name for token in tokens_of(tree) for name in column.names(token))
            uses.add([name for name in names if name != BLANK], place)
    counts = uses.counts
    rare = max(2, _RARE * counts.total())
    common = {name for name in counts if counts[name] > rare}
    allowed = set(filter(column.is_allowed, common)) if is_universal else common
    usual = sorted(allowed.union(column.universal))
    one_offs = {name for name in counts if counts[name] == 1}.difference(usual)
    if not common or len(one_offs) > max(1, _MOST_ONE_OFFS * len(counts)):
        one_offs = set()
    folded = {name.casefold() for name in usual}
    for name in (name for name in counts if name not in usual):
        described = f"the {column.noun} '{name}' occurs {counted(counts[name], 'time')}"
        if is_universal and not column.is_allowed(name):
            kind = "unknown label"
            described += ", and Universal Dependencies does not allow it"
        elif name in one_offs or name.casefold() in folded or _is_misspelt(name, column):
            kind = "rare label"
        else:
            continue
        base = name.partition(":")[0]  # if that is right, only the subtype can be misspelt
        kin = [each for each in usual if each.startswith(f"{base}:")]
        hint = suggestion(name, kin if base in column.universal else usual)
        yield AnnotationError(kind, uses.first[name], f"{described}.{hint}")
