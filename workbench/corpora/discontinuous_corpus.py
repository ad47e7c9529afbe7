"""A corpus from files whose phrases may have gaps. Its trees have those phrases cut into parts."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from workbench.corpora.building import MOST_PLAIN_TREES, given_dialect
from workbench.corpora.corpus import Corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.run_files import RunConventions
from workbench.formats import other_formats
from workbench.formats.dialects import known_dialect
from workbench.formats.discontinuous.discbracket import discbracket_graphs
from workbench.formats.discontinuous.export import export_graphs
from workbench.formats.discontinuous.graphs import BrokenGraph, Graph
from workbench.formats.discontinuous.xml import alpino_graphs, tiger_graphs
from workbench.formats.normalizing import LEMMAS
from workbench.formats.sources import described
from workbench.formats.text import Place, peek_text
from workbench.formats.writing import with_visible_morphology
from workbench.problems import WorkbenchError, counted, listed, notice
from workbench.trees.compact import CompactTrees
from workbench.trees.gaps import cut, whole_category, with_marks_lowered
from workbench.trees.sourced import SourcedTree
from workbench.trees.tree import NO_TREE, Tree, phrase_label, with_identifier

_READERS: dict[str, Callable[..., Iterator[Graph]]] = {
    other_formats.TIGER: tiger_graphs,
    other_formats.ALPINO: alpino_graphs,
    other_formats.EXPORT: export_graphs,
    other_formats.DISCBRACKET: discbracket_graphs,
}
_WITH_HYPHEN = ("R-SIMPX", "P-SIMPX", "EN-ADD")  # categories of TüBa-D/Z
_START = 1 << 16  # characters
_DECLARED = re.compile(r"""\s*<\?xml[^>]*encoding=["']((?!utf)[\w.-]+)""", re.IGNORECASE)


def discontinuous_format(start: str) -> str | None:
    name = other_formats.unread_format(start[:_START])
    return name if name in _READERS else None


def declared_encoding(file: Path) -> str:
    """It is that of an XML file, unless that is Unicode, which is known by its bytes."""
    found = _DECLARED.match(peek_text(file, "latin-1")) if ".xml" in file.suffixes else None
    return found[1] if found else ""


class DiscontinuousBuilder:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._options = options
        self._trees: list[Tree] | CompactTrees = []
        given = given_dialect(options)
        dialect = known_dialect("discontinuous")
        self._corpus = Corpus(
            name,
            punctuation=frozenset((given or dialect).punctuation),
            given_dialect=given,
            detected_dialect=dialect,
            head_functions=frozenset(dialect.head_functions + (given or dialect).head_functions),
            is_discontinuous=True,
        )
        whole_labels = {
            *_WITH_HYPHEN,
            *map(whole_category, options.whole_labels),
        }
        self._dialect = replace(given or dialect, whole_labels=frozenset(whole_labels))
        self._left_out = Counter[str]()
        self._passed_over: list[str] = []

    def add(
        self,
        file: str,
        pieces: Iterable[str],
        run: RunConventions | None = None,
        was_found: bool = False,
    ) -> None:
        pieces = iter(pieces)
        start = next(pieces, "")
        name = discontinuous_format(start)
        if name is None and not was_found:
            raise WorkbenchError(f"{file}: it is not in the format of the files before it")
        if name is None:
            self._passed_over.append(file)
            return
        read = _READERS[name]
        if read is discbracket_graphs:
            read = partial(discbracket_graphs, dialect=self._dialect)
        for graph in read(chain([start], pieces), file):
            try:
                self._add(graph, Place(file, graph.line))
            except BrokenGraph as fault:
                self._reject(Place(file, fault.line or graph.line), fault)

    def _add(self, graph: Graph, place: Place) -> None:
        tree = NO_TREE
        if not graph.is_failed_parse:
            tree = cut(with_marks_lowered(graph.root(), self._corpus.punctuation))
        if lemmas := sum(bool(leaf.lemma) for leaf in tree.leaves()):
            self._corpus.removed[place] = Counter({LEMMAS: lemmas})
        if self._options.keeps_sources:
            tree = _as_source(tree, graph.identifier, graph.comments)
        elif len(self._trees) == MOST_PLAIN_TREES:
            self._trees = CompactTrees(self._trees)
        self._trees.append(tree)
        self._corpus.places.append(described(place, graph.identifier, graph.comments))
        self._left_out += graph.left_out

    def _reject(self, place: Place, fault: BrokenGraph) -> None:
        if not self._options.skip_bad:
            raise WorkbenchError(f"{place}: {fault} [--skip-bad passes over broken trees]")
        self._corpus.skipped.append((len(self._trees), place))
        notice(f"{place}: skipped: {fault}")

    def finish(self, allow_empty: bool) -> Corpus:
        corpus = self._corpus
        corpus.trees = self._trees
        if not corpus.trees and not allow_empty:
            raise WorkbenchError(f"{corpus.name}: no trees found")
        if self._passed_over:
            notice(f"{corpus.name}: passed over, as in another format: {listed(self._passed_over)}")
        if left_out := [counted(count, name) for name, count in self._left_out.items()]:
            notice(f"{corpus.name}: left out {' and '.join(left_out)}, which no tree can hold")
        corpus.report_skipped("tree")
        categories = {n.label.category for tree in corpus.trees for n in tree.nodes() if n.children}
        corpus.whole_labels = frozenset(each for each in categories if phrase_label(each).suffix)
        if self._options.punctuation_tags is not None:
            corpus.punctuation = self._options.punctuation_tags
            corpus.punctuation_was_given = True
        return corpus


def _as_source(tree: Tree, identifier: str, comments: list[str]) -> SourcedTree:
    """It is as if its file had brackets, with its parts and its identifier."""
    written = with_visible_morphology(tree)
    origins = dict(zip(tree.nodes(), written.nodes(), strict=True))
    if identifier:
        written = with_identifier(written, re.sub(r"[\s()]+", "_", identifier))
    return SourcedTree(tree, written, [*comments], origins)
