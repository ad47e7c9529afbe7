"""The public functions: each calls its command's job, with nltk.Tree in and pandas frames out.

A function's further keywords are its command's options, and are checked by the same record.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd
from nltk import DependencyGraph, Tree

from workbench.api import options as records
from workbench.api.ablate import run_ablation
from workbench.api.agree import agreement_of
from workbench.api.combine import combined_trees
from workbench.api.doubts import doubts_of
from workbench.api.draw import FORMS, drawing
from workbench.api.evalb import EvalbRun
from workbench.api.explain import explanation_of
from workbench.api.extract import extract_model
from workbench.api.keywords import (
    for_experiment,
    is_several,
    record_of,
    take_split_functions,
    takes,
)
from workbench.api.look import find_matches, head_rules_text, statistics
from workbench.api.model import Grammar, for_nltk
from workbench.api.rewrite import rewrite_files
from workbench.api.score import comparison_of, errors_of, scores
from workbench.api.sources import PathLike, Trees, as_paths
from workbench.api.transform import transformed
from workbench.api.tune import run_tuning
from workbench.corpora.catalog import entry_named
from workbench.corpora.corpus import Corpus
from workbench.corpora.fetch import fetch as fetch_files
from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.experiments.experiment import Experiment
from workbench.files import cache_folder
from workbench.formats.nltk_trees import to_nltk
from workbench.formats.sources import source_at
from workbench.learning.context import unwatched
from workbench.problems import UsageError, listed, notice
from workbench.records import checked, refuse_options
from workbench.reporting.evalb import evalb_summary
from workbench.reporting.examples import CASE_KEYS
from workbench.reporting.report import Report, check_table_name
from workbench.reporting.table import Table
from workbench.reporting.tuning import SUGGESTION_TABLES, TUNING_TABLES
from workbench.trees.gaps import numbered
from workbench.variants.item_list import describe_items
from workbench.variants.strings import read_own_options

Frames: TypeAlias = pd.DataFrame | dict[str, pd.DataFrame]


def _one_frame(records: Iterable[Any], keys: Iterable[str], table: str | None) -> pd.DataFrame:
    if table is not None:
        raise UsageError("with these options there is only one table; leave out `table`")
    return pd.DataFrame(list(records), columns=list(keys))


def _frames(report: Report, table: str | None) -> Frames:
    if table == "all":
        return {name: _frame(report, name) for name in report.tables}
    return _frame(report, table)


def _frame(report: Report, name: str | None) -> pd.DataFrame:
    table = report.table(name)
    keys = [column.key for column in table.columns]
    frame = pd.DataFrame(table.records) if table.records else pd.DataFrame(columns=keys)
    frame.attrs = {key: fact for key, fact in report.facts.items() if not isinstance(fact, list)}
    return frame


@takes(ReadOptions)
def read_trees(*paths: PathLike, **options: Any) -> list[Tree]:
    """The trees of files and folders, under ROOT, with their function tags and empty elements.

    Each has its `source`. CoNLL files give nltk.DependencyGraph objects.
    """
    corpus = read_corpus([os.fspath(path) for path in paths], checked(ReadOptions, options))
    return _with_sources([for_nltk(corpus.structure, tree) for tree in corpus.trees], corpus)


def _with_sources(trees: list[Tree], corpus: Corpus) -> list[Tree]:
    """`keep_all` may give trees that are no sentences, and then none gets a source."""
    for tree, place in zip(trees, corpus.places if len(trees) == len(corpus) else (), strict=False):
        tree.source = source_at(place)
    return trees


@takes(records.TransformOptions)
def transform(
    trees: Trees, variant: str | None = None, *, joined: bool = False, **options: Any
) -> list[Tree]:
    """The trees cleaned; with a variant, annotated and binarized as its grammar sees them.

    `joined` puts the parts of phrases with gaps together, and numbers the words, as in discbracket.
    """
    functions = take_split_functions(options)
    model = options.pop("model")._trained if isinstance(options.get("model"), Grammar) else None
    record = record_of(records.TransformOptions, {**options, "variant": variant})
    result = transformed(trees, record, functions, model)
    if joined:
        result.corpus.require_brackets("only phrases have parts to join")
        result = result._replace(trees=map(numbered, result.trees))
    if result.label_text:
        converted = [to_nltk(tree, result.label_text) for tree in result.trees]
    else:
        converted = [for_nltk(result.corpus.structure, tree) for tree in result.trees]
    return _with_sources(converted, result.corpus)


def undo(trees: Trees) -> list[Tree]:
    """The cleaned trees from which `transform` made these."""
    return transform(trees, undo=True)


@takes(records.ExtractOptions)
def extract(trees: Trees, variant: str = records.ExtractOptions.variant, **options: Any) -> Grammar:
    """Train a model."""
    functions = take_split_functions(options)
    record = record_of(records.ExtractOptions, {**options, "variant": variant})
    return Grammar(extract_model(trees, record, functions))


@takes(ReadOptions)
def combine(*parses: Trees, **options: Any) -> list[Tree]:
    """One tree a sentence from several parsers' trees, by voting. A tie goes to the first."""
    trees, first = combined_trees(parses, record_of(ReadOptions, options))
    return [for_nltk(first.structure, tree) for tree in trees]


class Evaluation(NamedTuple):
    """What `evaluate` gives."""

    summary: "pd.Series[Any]"  # the keys of `workbench eval --json`
    sentences: pd.DataFrame  # one row of counts a sentence


@takes(records.EvalOptions)
def evaluate(gold: Trees, test: Trees, **options: Any) -> Evaluation:
    """Score parses against gold trees. None among the parses is a failed one."""
    result = scores(gold, test, record_of(records.EvalOptions, options))
    return Evaluation(pd.Series(result.summary), result.rows)


@takes(Experiment, records.RunOptions)
def ablate(
    treebank: PathLike | None = None, variants: Iterable[str] = (), **options: Any
) -> pd.DataFrame:
    """Train, parse, score and compare: a row a variant. The first is the baseline.

    With `by`, `attrs["slices"]` has a record for each slice and variant.
    """
    options, given = for_experiment({**options, "treebank": treebank, "variants": variants})
    ablation = run_ablation(options, given=given)
    if ablation.parts.is_sample:
        notice("a demonstration: the bundled sample is tiny and model-labelled")
    frame = pd.DataFrame(ablation.comparison.results)
    frame.attrs = {key: fact for key, fact in ablation.to_json().items() if key != "results"}
    return frame


@takes(Experiment, records.TuneOptions, but=records.NOT_FOR_TUNING)
def tune(treebank: PathLike | None = None, *, table: str | None = None, **options: Any) -> Frames:
    """Search for a better variant: a row for each step kept. `attrs["variant"]` is the result."""
    if isinstance(options.get("budget"), int | float):
        options["budget"] = f"{options['budget']:f}"
    if table not in (None, "all"):
        check_table_name(table, SUGGESTION_TABLES if options.get("suggest") else TUNING_TABLES)
    options, given = for_experiment({**options, "treebank": treebank})
    return _frames(run_tuning(options, given=given), table)


@takes(records.SearchOptions)
def search(pattern: str, trees: Trees, **options: Any) -> pd.DataFrame:
    """A row for each match of a tgrep or Tregex pattern; or, with `by`, for each slice."""
    result = find_matches(pattern, trees, checked(records.SearchOptions, options))
    if isinstance(result, Table):
        return pd.DataFrame(result.records)
    return pd.DataFrame(list(result.matches), columns=result.keys)


@takes(records.RewriteOptions, but=records.NOT_FOR_REWRITING)
def rewrite(
    script: PathLike, *paths: PathLike, output: PathLike | None = None, **options: Any
) -> pd.DataFrame:
    """Change files by a script's rules: a row a rule. `attrs` has the "diff" and the "files"."""
    chosen = checked(records.RewriteOptions, options)
    given = [os.fspath(path) for path in paths]
    result = rewrite_files(os.fspath(script), given, Path(output) if output else None, chosen)
    counts = pd.DataFrame(result.counts.records)
    counts.attrs = {"diff": "".join(result.diff()), "files": result.changed_files}
    return counts


@takes(records.StatsOptions)
def stats(
    trees: Trees, second: Trees | None = None, *, table: str | None = None, **options: Any
) -> Frames:
    """What a treebank holds; with `check`, its likely errors of annotation."""
    result = statistics(trees, second, checked(records.StatsOptions, options))
    return _frames(result if isinstance(result, Report) else result.report(), table)


@takes(ReadOptions)
def heads(trees: Trees, **options: Any) -> str:
    """The text of a file of head rules, proposed from the trees."""
    return head_rules_text(trees, checked(ReadOptions, options))


@takes(records.ErrorsOptions)
def errors(
    gold: Trees, test: Trees | None = None, *, table: str | None = None, **options: Any
) -> Frames:
    """What a parser got wrong. Takes gold trees and parses, or a run folder alone."""
    result = errors_of(gold, test, record_of(records.ErrorsOptions, options))
    if isinstance(result, Report):
        return _frames(result, table)
    examples = result.records()
    return _one_frame(examples, examples[0] if examples else CASE_KEYS, table)


@takes(records.CompareOptions)
def compare(gold: Trees, *tests: Any, table: str | None = None, **options: Any) -> Frames:
    """Several parsers' outputs side by side, or the rows of a run folder.

    The outputs are further arguments, one list of them, or a dictionary of them by name.
    """
    outputs = _outputs(tests[0]) if len(tests) == 1 else tests
    return _frames(comparison_of(gold, outputs, record_of(records.CompareOptions, options)), table)


@takes(records.AgreeOptions)
def agree(
    first: Trees, second: Trees, *others: Trees, table: str | None = None, **options: Any
) -> Frames:
    """How far some annotators' trees agree, and where they do not."""
    chosen = record_of(records.AgreeOptions, options)
    return _frames(agreement_of([first, second, *others], chosen), table)


@takes(records.DoubtsOptions)
def doubts(trees: Trees, *, table: str | None = None, **options: Any) -> Frames:
    """The places that are likeliest to be wrong. `table="rules"` gives those that break a rule."""
    return _frames(doubts_of(trees, record_of(records.DoubtsOptions, options)), table)


def _outputs(argument: Any) -> Sequence[Trees] | Mapping[str, Trees]:
    """A lone argument is several parsers' outputs, or else the trees or the path of one."""
    if isinstance(argument, Mapping):
        return {str(name): output for name, output in argument.items()}
    if isinstance(argument, Tree) or not is_several(argument):
        return [argument]
    members = list(argument)
    are_parses = any(
        member is None or isinstance(member, Tree | DependencyGraph) for member in members
    )
    return [members] if are_parses else members


@takes(records.ExplainOptions, but=records.NOT_FOR_EXPLAINING)
def explain(
    model: PathLike | Grammar,
    gold: Trees | None = None,
    *,
    table: str | None = None,
    **options: Any,
) -> Frames:
    """Why a model chose other trees than the gold ones. Takes a run folder alone, too."""
    refuse_options(options, records.NOT_FOR_EXPLAINING)
    source = model._trained if isinstance(model, Grammar) else model
    return _frames(
        explanation_of(source, gold, record_of(records.ExplainOptions, options)).report, table
    )


def variants(splits: PathLike | None = None, features: PathLike | None = None) -> pd.DataFrame:
    """The items and presets that variants are made of."""
    files = [os.fspath(path) for path in (splits, features) if path]
    return pd.DataFrame(describe_items(read_own_options(files)))


class Drawing(str):
    """The text that `draw` gives. A notebook shows it as it is, or as a picture if it is SVG."""

    def __repr__(self) -> str:
        return str(self)

    def _repr_svg_(self) -> str | None:
        return str(self) if self.startswith(("<svg", "<?xml")) else None


@takes(records.DrawOptions)
def draw(trees: Trees, to: str = "text", **options: Any) -> str:
    """A tree as text, outline, svg or latex. Of a path, `sentence` chooses among the trees."""
    if to not in FORMS:
        raise UsageError(f"`to` takes {listed(list(FORMS))}, not '{to}'")
    return Drawing(drawing(trees, record_of(records.DrawOptions, options), to, None))


def fetch(name: str, mirror: str | None = None) -> Path:
    """Download a treebank, or a part such as "craft:dev", into the cache. It gives the folder."""
    treebank, _, part = name.partition(":")
    entry = entry_named(treebank)
    notice(f"{entry.title}. Credit: {entry.credit}. Licence: {entry.licence}")
    fetch_files(entry, part or None, mirror, unwatched)
    return cache_folder() / treebank


def evalb(
    gold: PathLike,
    test: PathLike,
    parameters: PathLike | None = None,
    *,
    max_errors: int | None = None,
    cutoff: int | None = None,
) -> Evaluation:
    """Score two files as EVALB does. The keywords are its -p, -e and -c."""
    if not as_paths([gold, test]):
        raise UsageError("evalb takes the paths of two files; `evaluate` takes trees too")
    flags = {"-p": parameters, "-e": max_errors, "-c": cutoff}
    arguments = [str(part) for flag in flags.items() if flag[1] is not None for part in flag]
    run = EvalbRun([*arguments, os.fspath(gold), os.fspath(test)])
    rows = list(run.results(notice))
    run.report_left_out(rows)
    return Evaluation(pd.Series(evalb_summary(rows, run.cutoff)), pd.DataFrame(rows))
