"""The jobs of `search` and `stats`."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from workbench.api.options import SearchOptions, StatsOptions
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.annotation_errors import AnnotationError, find_annotation_errors
from workbench.corpora.corpus import Corpus, joined
from workbench.corpora.head_proposal import proposed_rules
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.search import search
from workbench.corpora.statistics import Inventory
from workbench.corpora.treebank import open_treebank
from workbench.problems import UsageError, WorkbenchError
from workbench.reporting.dependencies import conll_report
from workbench.reporting.report import Report
from workbench.reporting.stats import stats_report
from workbench.trees.structures import DEPENDENCIES
from workbench.trees.tgrep.pattern import Pattern


def find_matches(pattern: str, trees: Trees, options: SearchOptions) -> Iterator[dict[str, Any]]:
    compiled = Pattern(pattern)
    corpus = corpus_of(trees, "trees", options)
    corpus.require_brackets("patterns are of phrases")
    return search(compiled, corpus, options.clean)


def statistics(
    trees: Trees, second: Trees | None, options: StatsOptions
) -> Report | list[AnnotationError]:
    """With `check`, for trees, the likely errors of annotation."""
    if second is not None:
        corpora = [corpus_of(trees, "trees", options), corpus_of(second, "second", options)]
    elif options.check and (parts := _own_parts(trees, options)):
        corpora = parts
    else:
        corpora = [corpus_of(trees, "trees", options)]
    if any(corpus.structure == DEPENDENCIES for corpus in corpora):
        if second is not None:
            raise UsageError("stats takes one CoNLL path; `workbench eval` compares two")
        report = conll_report(corpora[0] if len(corpora) == 1 else joined(str(trees), corpora))
        return replace(report, first_screen={"faults": 0}) if options.check else report
    if options.check:
        return find_annotation_errors(corpora)
    if not all(corpora):
        raise WorkbenchError("there is no tree to count")
    return stats_report(*map(Inventory, corpora))


def _own_parts(trees: Trees, options: StatsOptions) -> list[Corpus]:
    """The training part and the others, for a treebank that has them."""
    if not isinstance(trees, str | os.PathLike):
        return []
    treebank = open_treebank(os.fspath(trees), options)
    return [treebank.read(part) for part in treebank.parts] if treebank.has_own_parts else []


def head_rules_text(trees: Trees, options: ReadOptions) -> str:
    treebank = (
        open_treebank(os.fspath(trees), options) if isinstance(trees, str | os.PathLike) else None
    )
    if treebank and treebank.has_own_parts:
        corpus = treebank.read("train")
    else:
        corpus = corpus_of(trees, "trees", options)
    corpus.require_brackets("head rules choose among a phrase's children")
    return proposed_rules(corpus)
