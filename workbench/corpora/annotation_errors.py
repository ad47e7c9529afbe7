"""Likely slips of annotation. Each is a place to look, not a verdict."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.variation import Analysed, find_variations, phrases_of
from workbench.formats.sources import source_at
from workbench.formats.text import Place
from workbench.formats.writing import one_line
from workbench.problems import counted, excerpt, suggestion
from workbench.trees.clean import clean
from workbench.trees.traces import empty_elements
from workbench.trees.tree import BARE, Tree

_SUBJECT = "SBJ"


class AnnotationError(NamedTuple):
    kind: str
    place: Place
    detail: str


class _Use(NamedTuple):
    """One occurrence of a sentence."""

    part: int
    tree: int
    place: Place


class Uses:
    """How often each name is used in one way, and where it first is."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self.counts: Counter[str] = Counter()
        self.first: dict[str, Place] = {}

    def add(self, names: list[str], place: Place) -> None:
        self.counts.update(names)
        for name in set(names).difference(self.first):
            self.first[name] = place


def bracket_errors(parts: Sequence[Corpus]) -> list[AnnotationError]:
    labels = Uses("phrase label")
    tags = Uses("tag")
    functions = Uses("function tag")
    for corpus in parts:
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            nodes = list(tree.nodes())[1:]
            phrases = [node for node in nodes if node.children and not _is_bare_element(node)]
            labels.add([node.label.category for node in phrases], place)
            tags.add([node.label.category for node in tree.leaves()], place)
            functions.add([f for n in nodes if n.label.suffix for f in n.label.functions], place)
    return [
        *(slip for uses in (labels, tags, functions) for slip in _one_offs(uses)),
        *_tags_that_are_phrases(labels, tags),
        *(slip for corpus in parts for slip in _two_subjects(corpus)),
        *repeated_identifiers(parts),
        *repeated_sentences(parts, lambda tree: one_line(clean(tree))),
        *(slip for corpus in parts for slip in _lone_traces(corpus)),
        *variations(parts, phrases_of, "bracketed in two ways", "no phrase"),
    ]


def _is_bare_element(node: Tree) -> bool:
    """The label of (C 0) or (NP *con*) may be a tag or a phrase's."""
    return node.children[0].features == BARE


def _two_subjects(corpus: Corpus) -> Iterator[AnnotationError]:
    for tree, place in zip(corpus.trees, corpus.places, strict=True):
        for node in tree.nodes():
            subjects = [each for each in node.children if _SUBJECT in each.label.suffix.split("-")]
            if len(subjects) > 1:
                shown = " and ".join(excerpt(one_line(each), 40) for each in subjects)
                yield AnnotationError("two subjects", place, f"{node.label.text} has {shown}")


def repeated_identifiers(parts: Sequence[Corpus]) -> Iterator[AnnotationError]:
    """Plain numbers may start again in each file."""
    first: dict[tuple[str, str], Place] = {}
    for place in (place for corpus in parts for place in corpus.places):
        if identifier := source_at(place).identifier:
            key = place.file if identifier.isdecimal() else "", identifier
            if first.setdefault(key, place) is not place:
                detail = f"'{identifier}' is also at {first[key]}"
                yield AnnotationError("repeated identifier", place, detail)


def repeated_sentences(
    parts: Sequence[Corpus], analysis_of: Callable[[Tree], Hashable]
) -> Iterator[AnnotationError]:
    by_words: dict[str, list[_Use]] = defaultdict(list)
    for part, corpus in enumerate(parts):
        for index, (tree, place) in enumerate(zip(corpus.trees, corpus.places, strict=True)):
            by_words[" ".join(tree.words())].append(_Use(part, index, place))
    repeated = {words: uses for words, uses in by_words.items() if len(uses) > 1 and words}
    for words, uses in repeated.items():
        places: dict[Hashable, list[Place]] = defaultdict(list)
        for use in uses:
            places[analysis_of(parts[use.part].trees[use.tree])].append(use.place)
        usual, *others = sorted(places.values(), key=len, reverse=True)
        for other in others:
            detail = f"'{excerpt(words, 40)}' has another tree at {usual[0]}"
            yield AnnotationError("same words, different tree", other[0], detail)
    for words, uses in repeated.items():
        yield from _shared(words, uses)


def _one_offs(uses: Uses) -> Iterator[AnnotationError]:
    common = [name for name, count in uses.counts.items() if count > 1]
    for name, count in uses.counts.items():
        if count == 1:
            detail = f"the {uses.noun} '{name}' occurs once.{suggestion(name, common)}"
            yield AnnotationError("one-off label", uses.first[name], detail)


def _tags_that_are_phrases(labels: Uses, tags: Uses) -> Iterator[AnnotationError]:
    for name in sorted(labels.counts.keys() & tags.counts.keys()):
        rarer, usual = sorted((labels, tags), key=lambda uses: uses.counts[name])
        detail = (
            f"'{name}' is a {rarer.noun} {counted(rarer.counts[name], 'time')}, first here, and "
            f"a {usual.noun} {counted(usual.counts[name], 'time')}"
        )
        yield AnnotationError("tag and phrase", rarer.first[name], detail)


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


def variations(
    parts: Sequence[Corpus], analysed: Callable[[Tree], Analysed], kind: str, nothing: str
) -> Iterator[AnnotationError]:
    """`kind` is for a slip that is not a tag's, and `nothing` for words that have no analysis."""
    sentences = [(corpus, index) for corpus in parts for index in range(len(corpus))]
    places = [place for corpus in parts for place in corpus.places]
    found = find_variations(analysed(tree) for corpus in parts for tree in corpus.trees)
    for odd, usual, usual_count, is_of_tag, _ in found:
        corpus, index = sentences[odd.tree]
        words = corpus.trees[index].words()
        before = " ".join(words[max(odd.start - 2, 0) : odd.start])
        nucleus = excerpt(" ".join(words[odd.start : odd.end]), 50)
        shown = f"{before} «{nucleus}» {' '.join(words[odd.end : odd.end + 2])}".strip()
        here, there = (" over ".join(each.analysis) or nothing for each in (odd, usual))
        detail = (
            f"{shown} is {here} here, but {there} {counted(usual_count, 'time')}, "
            f"as at {places[usual.tree]}"
        )
        yield AnnotationError("tagged in two ways" if is_of_tag else kind, places[odd.tree], detail)


def _shared(words: str, uses: list[_Use]) -> Iterator[AnnotationError]:
    if uses[0].part == 0:
        detail = f"'{excerpt(words, 40)}' is also at {uses[0].place}"
        yield from (
            AnnotationError("shared with training", use.place, detail) for use in uses if use.part
        )
