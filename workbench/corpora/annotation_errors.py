"""Likely slips of annotation. Each is a place to look, not a verdict."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.variation import find_variations
from workbench.formats.text import Place
from workbench.formats.writing import one_line
from workbench.problems import counted, excerpt, suggestion
from workbench.trees.clean import clean
from workbench.trees.compact import CompactTrees
from workbench.trees.traces import empty_elements


class AnnotationError(NamedTuple):
    kind: str
    place: Place
    detail: str


class _Use(NamedTuple):
    """One occurrence of a sentence."""

    part: int
    tree: int
    place: Place


class _Uses:
    """How often each name is used in one way, and where it first is."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.counts: Counter[str] = Counter()
        self.first: dict[str, Place] = {}

    def add(self, names: list[str], place: Place) -> None:
        self.counts.update(names)
        for name in set(names).difference(self.first):
            self.first[name] = place


def find_annotation_errors(parts: Sequence[Corpus]) -> list[AnnotationError]:
    """`parts` are one treebank's splits, or just the treebank. The first is the training part."""
    labels = _Uses("phrase label")
    tags = _Uses("tag")
    functions = _Uses("function tag")
    by_words: dict[str, list[_Use]] = defaultdict(list)
    for part, corpus in enumerate(parts):
        for index, (tree, place) in enumerate(zip(corpus.trees, corpus.places, strict=True)):
            nodes = list(tree.nodes())[1:]
            labels.add([node.label.category for node in nodes if node.children], place)
            tags.add([node.label.category for node in nodes if node.word], place)
            functions.add([f for n in nodes if n.label.suffix for f in n.label.functions], place)
            by_words[" ".join(tree.words())].append(_Use(part, index, place))
    repeated = {words: uses for words, uses in by_words.items() if len(uses) > 1 and words}
    return [
        *(slip for uses in (labels, tags, functions) for slip in _one_offs(uses)),
        *_tags_that_are_phrases(labels, tags),
        *(slip for words, uses in repeated.items() for slip in _inconsistent(words, uses, parts)),
        *(slip for words, uses in repeated.items() for slip in _shared(words, uses)),
        *(slip for corpus in parts for slip in _lone_traces(corpus)),
        *_variations(parts),
    ]


def _one_offs(uses: _Uses) -> Iterator[AnnotationError]:
    common = [name for name, count in uses.counts.items() if count > 1]
    for name, count in uses.counts.items():
        if count == 1:
            detail = f"the {uses.noun} '{name}' occurs once.{suggestion(name, common)}"
            yield AnnotationError("one-off label", uses.first[name], detail)


def _tags_that_are_phrases(labels: _Uses, tags: _Uses) -> Iterator[AnnotationError]:
    for name in sorted(labels.counts.keys() & tags.counts.keys()):
        rarer, usual = sorted((labels, tags), key=lambda uses: uses.counts[name])
        detail = (
            f"'{name}' is a {rarer.noun} {counted(rarer.counts[name], 'time')}, first here, and "
            f"a {usual.noun} {counted(usual.counts[name], 'time')}"
        )
        yield AnnotationError("tag and phrase", rarer.first[name], detail)


def _inconsistent(
    words: str, uses: list[_Use], parts: Sequence[Corpus]
) -> Iterator[AnnotationError]:
    places: dict[str, list[Place]] = defaultdict(list)
    for use in uses:
        places[one_line(clean(parts[use.part].trees[use.tree]))].append(use.place)
    usual, *others = sorted(places.values(), key=len, reverse=True)
    for other in others:
        detail = f"'{excerpt(words, 40)}' has another tree at {usual[0]}"
        yield AnnotationError("same words, different tree", other[0], detail)


def _lone_traces(corpus: Corpus) -> Iterator[AnnotationError]:
    for tree, place in zip(corpus.trees, corpus.places, strict=True):
        elements = empty_elements(tree)
        # An index on a phrase may be there for other traces to point to.
        pointed_to = {each.coindex for each in elements if each.holder is None}
        for element in elements:
            is_antecedent = element.holder and element.coindex in pointed_to
            if element.coindex and not element.partners and not is_antecedent:
                shown = one_line((element.holder or element.leaf).node)
                detail = f"no other node has the index of {shown}"
                yield AnnotationError("index without partner", place, detail)


def _variations(parts: Sequence[Corpus]) -> Iterator[AnnotationError]:
    trees = (
        CompactTrees(tree for corpus in parts for tree in corpus.trees)
        if parts[1:]
        else parts[0].trees
    )
    places = [place for corpus in parts for place in corpus.places]
    for odd, usual, usual_count, is_of_tag, _ in find_variations(trees):
        words = trees[odd.tree].words()
        before = " ".join(words[max(odd.start - 2, 0) : odd.start])
        nucleus = excerpt(" ".join(words[odd.start : odd.end]), 50)
        shown = f"{before} «{nucleus}» {' '.join(words[odd.end : odd.end + 2])}".strip()
        here, there = (" over ".join(each.analysis) or "no phrase" for each in (odd, usual))
        detail = (
            f"{shown} is {here} here, but {there} {counted(usual_count, 'time')}, "
            f"as at {places[usual.tree]}"
        )
        kind = "tagged in two ways" if is_of_tag else "bracketed in two ways"
        yield AnnotationError(kind, places[odd.tree], detail)


def _shared(words: str, uses: list[_Use]) -> Iterator[AnnotationError]:
    if uses[0].part == 0:
        detail = f"'{excerpt(words, 40)}' is also at {uses[0].place}"
        yield from (
            AnnotationError("shared with training", use.place, detail) for use in uses if use.part
        )
