"""The jobs of `search` and `stats`."""

import os
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from workbench.api.options import SearchOptions, StatsOptions
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.corpus import Corpus, common_structure, joined
from workbench.corpora.head_proposal import head_rules_for, proposed_rules
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.run_sources import with_uncleaned_trees
from workbench.corpora.search import match_keys, match_records, matches_by_tree, report_likely_slips
from workbench.corpora.slices import slices_of
from workbench.corpora.treebank import open_treebank
from workbench.formats.head_rules import read_head_rules
from workbench.problems import UsageError, WorkbenchError, listed, notice, silenced
from workbench.reporting.report import SLICES, Report
from workbench.reporting.slices import match_rates
from workbench.reporting.stats import Checked, inventories_table, stats_report
from workbench.reporting.table import Table
from workbench.tasks.registry import task_of
from workbench.trees.head_coverage import report_uncovered
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.tgrep.pattern import Pattern


class Found(NamedTuple):
    keys: list[str]
    matches: Iterator[dict[str, Any]]


def find_matches(text: str, trees: Trees, options: SearchOptions) -> Found | Table:
    """With slices, it gives only their counts and rates."""
    pattern = Pattern(text)
    if pattern.marks:
        raise UsageError("only a split can test the mark of another; `search` sees no marks")
    corpus = corpus_of(trees, "trees", options)
    corpus.require_trees("`search`")
    if options.by:  # as the slices see them
        corpus = with_uncleaned_trees(corpus)
    heads = _heads(corpus, options.heads, [text, *options.by])
    report_likely_slips(pattern, corpus.trees, heads, options.clean)
    found = matches_by_tree(pattern, corpus, heads, options.clean)
    if not options.by:
        return Found(match_keys(pattern), match_records(pattern, corpus, found))
    slices = slices_of(corpus, options.by, heads)
    return match_rates(slices, list(map(len, found)), [len(tree.leaves()) for tree in corpus.trees])


def _heads(corpus: Corpus, path: str, patterns: Sequence[str]) -> HeadRules:
    """Only an operator such as <# asks for heads."""
    if not any(re.search("[<>]#", text) for text in patterns):
        return default_head_rules()
    if corpus.dependency_trees:
        notice("<# and its kin are for phrases; in a dependency tree, A < B says that A heads B")
        return default_head_rules()
    given = read_head_rules(path)
    if not given and corpus.run and corpus.run.head_rules:
        given = HeadRules(corpus.run.head_rules, "the run's head rules")
    with silenced():  # its notice is about scoring
        heads = head_rules_for(corpus, given)
    report_uncovered(corpus.trees, heads)
    return heads


def statistics(trees: Trees, second: Trees | None, options: StatsOptions) -> Report | Checked:
    if options.check and options.by:
        raise UsageError("--check lists places, and --by counts; choose one")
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
        inventories = list(map(task.inventory, corpora))
        report = stats_report(*inventories)
        if not options.by:
            return report
        sliced = corpora[-1]
        slices = slices_of(sliced, options.by, _heads(sliced, options.heads, options.by))
        of_slices = [task.inventory(sliced.subset(each.positions)) for each in slices]
        known = inventories[0] if second is not None else None
        return report.with_tables({SLICES: inventories_table(slices, of_slices, known)})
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
