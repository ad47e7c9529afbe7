"""The job of `doubts`."""

import math
from collections.abc import Callable
from itertools import count
from pathlib import Path

from workbench.api.options import DoubtsOptions, ParseOptions
from workbench.api.parse import entries_of
from workbench.api.sources import Trees, as_paths, corpus_of
from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.project_rules import breaches, read_rules
from workbench.corpora.sentences import Entry
from workbench.formats.head_rules import read_head_rules
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import load_model
from workbench.models.uncertainty import Uncertainty
from workbench.outputs import OutputFile, OutputKind
from workbench.problems import UsageError, WorkbenchError, notice
from workbench.reporting.doubts import doubts_page, doubts_report, unsure_report
from workbench.reporting.report import Report
from workbench.reporting.templates import REPORT_FILE
from workbench.scoring.doubts.odds import FOLDS
from workbench.scoring.doubts.ranking import Doubt, ranked_doubts
from workbench.tasks.registry import task_of
from workbench.threads import thread_count
from workbench.trees.collector import collector_paused
from workbench.trees.heads import HeadRules

_USUAL_KINDS = 5  # of question
_FEW_TREES = 200
_SENTENCES = OutputKind("a file of sentences")


def doubts_in(
    corpus: Corpus, heads: HeadRules, threads: int, on_fold: Callable[[], None] = lambda: None
) -> list[Doubt]:
    with collector_paused():
        questions = task_of(corpus.structure).questions(corpus.trees, heads)
        return ranked_doubts(corpus.trees, questions, threads, on_fold)


def doubts_of(trees: Trees, options: DoubtsOptions, progress: Progress = unwatched) -> Report:
    if options.model:
        return _worth_annotating(trees, options)
    if options.input or options.sentences:
        raise UsageError("--input and --sentences are for the text that a --model is to parse")
    if options.only_rules and not options.rules:
        raise UsageError("--only-rules needs --rules FILE")
    rules = [rule for path in options.rules for rule in read_rules(path)]
    page = OutputFile(Path(options.html), REPORT_FILE, options.force) if options.html else None
    corpus = corpus_of(trees, "trees", options)
    corpus.require_trees("`doubts`")
    if page:
        page.check()
    heads = head_rules_for(corpus, read_head_rules(options.heads))
    broken = list(breaches(rules, corpus, heads)) if rules else None
    doubts = None
    if not options.only_rules:
        if len(corpus) < _FEW_TREES:
            notice(f"with under {_FEW_TREES} trees to learn from, most doubts are false alarms")
        done = count(1)
        doubts = doubts_in(
            corpus,
            heads,
            thread_count(options.jobs),
            lambda: progress("cross-validating", min(next(done) / FOLDS / _USUAL_KINDS, 1)),
        )[: options.top or None]
    report = doubts_report(corpus, doubts, broken)
    if page:
        page.write(doubts_page(corpus, doubts or [], report))
    return report


def _worth_annotating(text: Trees, options: DoubtsOptions) -> Report:
    """A sentence costs more to annotate the longer it is, though less than in proportion."""
    paths = as_paths(text) or []
    if options.rules or options.html or len(paths) != 1:
        raise UsageError("--model takes one file of text, and neither --rules nor --html")
    trained = load_model(Path(options.model))
    if not trained.variant.structure.is_tree:
        raise WorkbenchError(f"`doubts` is for trees, and {options.model} is a parser of graphs")
    parsing = ParseOptions(
        input=options.input or "tokens",
        markup=options.markup,
        encoding=options.encoding,
        dialect=options.dialect,
    )
    task = task_of(trained.variant.structure)
    distinct: dict[tuple[str, ...], Entry] = {}
    for entry in task.to_parse(list(entries_of(trained, str(paths[0]), parsing))):
        distinct.setdefault(tuple(entry.sentence.words), entry)
    entries = [entry for words, entry in distinct.items() if words]
    sentences = [entry.sentence for entry in entries]
    ranked = []
    of_entries = Uncertainty(trained, Search(jobs=options.jobs)).expected_errors(sentences)
    for entry, errors in zip(entries, of_entries, strict=True):
        if errors is None:
            notice(f"{entry.place}: left out, since it is too long to parse")
        else:
            ranked.append((entry, errors, errors / math.sqrt(len(entry.sentence.words))))
    ranked.sort(key=lambda row: -row[2])
    ranked = ranked[: options.top or None]
    if options.sentences:
        file = OutputFile(Path(options.sentences), _SENTENCES, options.force)
        file.write("".join(_as_line(entry) + "\n" for entry, _, _ in ranked))
    return unsure_report(ranked)


def _as_line(entry: Entry) -> str:
    return " ".join(entry.source.split() if isinstance(entry.source, str) else entry.sentence.words)
