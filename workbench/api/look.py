"""The jobs of `search` and `stats`."""

import os
from collections.abc import Iterator
from typing import Any

from workbench.api.options import SearchOptions, StatsOptions
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.corpus import Corpus, common_structure, joined
from workbench.corpora.head_proposal import proposed_rules
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.search import search
from workbench.corpora.treebank import open_treebank
from workbench.problems import WorkbenchError, listed
from workbench.reporting.report import Report
from workbench.reporting.stats import Checked, stats_report
from workbench.tasks.registry import task_of
from workbench.trees.tgrep.pattern import Pattern


def find_matches(pattern: str, trees: Trees, options: SearchOptions) -> Iterator[dict[str, Any]]:
    compiled = Pattern(pattern)
    corpus = corpus_of(trees, "trees", options)
    corpus.require_brackets("patterns are of phrases")
    return search(compiled, corpus, options.clean)


def statistics(trees: Trees, second: Trees | None, options: StatsOptions) -> Report | Checked:
    if second is not None:
        corpora = [corpus_of(trees, "trees", options), corpus_of(second, "second", options)]
    elif options.check and (parts := _own_parts(trees, options)):
        corpora = parts
    else:
        corpora = [corpus_of(trees, "trees", options)]
    if not all(corpora) and not options.check:
        raise WorkbenchError("there is no tree to count")
    task = task_of(common_structure(corpora))
    if not options.check:
        return stats_report(*map(task.inventory, corpora))
    whole = (
        joined(listed([corpus.name for corpus in corpora]), corpora) if corpora[1:] else corpora[0]
    )
    counts = stats_report(task.inventory(whole)) if whole.dependency_trees else Report({}, {})
    return Checked(task.annotation_errors(corpora), counts)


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
