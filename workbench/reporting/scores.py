"""One system's scores, and each task's columns for a table of several."""

from collections.abc import Callable, Sequence
from pathlib import PurePath

from workbench.corpora.treebank import PARTS
from workbench.problems import counted
from workbench.reporting.dependencies import ATTACHMENT_COLUMNS
from workbench.reporting.full_trees import totals_table
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.brackets.parseval import BracketScore, BracketScorer
from workbench.scoring.dependencies.official import METRICS
from workbench.scoring.metrics import DISCONTINUOUS_F1, LAS, TAGGING, UAS, Metric
from workbench.scoring.scorer import Scorer
from workbench.scoring.significance import SAMPLES
from workbench.tasks.comparison import Comparison

WORDS_A_SECOND = Column("words_per_second", "words/s", ",.0f")
PAIRED = ("difference", "difference_ci", "p")
_ATTACHMENT = {"uas": "UAS", "las": "LAS", "label_accuracy": "dependency label accuracy"}


def scored_sentences(scorer: Scorer) -> str:
    if not scorer.max_length:
        return counted(len(scorer.chosen), "sentence")
    total = scorer.corpus.run.total if scorer.corpus.run else len(scorer.corpus)
    return (
        f"{len(scorer.chosen):,} of {counted(total, 'sentence')} (up to {scorer.max_length} tokens)"
    )


def score_tables(score: BracketScore, scorer: BracketScorer) -> list[Table]:
    summary = score.summary
    measures = {"precision": "precision", "recall": "recall", "f1": "F1"}
    prefixes = {"labelled": "", "unlabelled": "unlabelled_", "with a gap": "discontinuous_"}
    brackets = Table(
        f"Parseval on {scored_sentences(scorer)}",
        [Column("name", "brackets"), *(Column(key, name, ".2f") for key, name in measures.items())],
        [
            {"name": name, **{key: summary[prefix + key] for key in measures}}
            for name, prefix in prefixes.items()
            if f"{prefix}f1" in summary
        ],
        highlight=(0, "f1"),
    )
    others = {
        "exact match, %": f"{summary['exact']:.2f}",
        "crossing brackets a sentence": f"{summary['average_crossing']:.2f}",
        "no crossing bracket, %": f"{summary['no_crossing']:.2f}",
        "tagging accuracy, %": f"{summary['tagging']:.2f}",
        **{
            f"{name}, %": f"{summary[key]:.2f}"
            for key, name in _ATTACHMENT.items()
            if key in summary
        },
        "failed parses": f"{summary['failed']:,}",
    }
    records = [{"name": name, "value": value} for name, value in others.items()]
    columns = [Column("name", ""), Column("value", "", "s")]
    tables = [brackets, Table("", columns, records, [f"Signature: {score.signature}"])]
    if score.full:
        tables.append(totals_table(score.full))
    if score.oracle:
        columns = [Column("k", "k", "d"), Column("f1", "F1", ".2f")]
        tables.append(Table("Oracle: the best choice among the first k", columns, score.oracle))
    return tables


def tag_columns(result: Record) -> list[Column]:
    """Only the columns that the gold trees have are shown."""
    return [Column(key, key.upper(), ".1f") for key in ("upos", "xpos") if result[key] is not None]


def statistics_columns(
    metric: Metric, prefix: str = "", baseline: Record | None = None, is_adjusted: bool = False
) -> dict[str, Column]:
    """They have the names that --columns takes. The baseline is not compared with itself."""

    def compared(key: str, header: str, shown: Callable[[Record], str]) -> Column:
        return Column(key, header, lambda record: "" if record is baseline else shown(record))

    def p_column(key: str, header: str) -> Column:
        return compared(key, header, lambda record: _p_text(record[key]))

    low, high = f"{metric.key}_low", f"{metric.key}_high"
    gain = f"{prefix}difference"
    return {
        "ci": Column(low, "95% CI", lambda record: f"{record[low]:.1f}–{record[high]:.1f}"),
        "difference": compared(gain, delta_header(metric), lambda record: f"{record[gain]:+.1f}"),
        "difference_ci": compared(
            f"{gain}_low",
            "95% CI",
            lambda record: f"{record[f'{gain}_low']:+.1f}, {record[f'{gain}_high']:+.1f}",
        ),
        "p": p_column(f"{prefix}p_holm", "Holm p" if is_adjusted else "p"),
        "raw_p": p_column(f"{prefix}p_value", "raw p"),
    }


def _p_text(p: float) -> str:
    return "<.001" if p < 0.001 else "1" if p == 1 else f"{p:.3f}".lstrip("0")


def with_statistics(results: Sequence[Record], metric: Metric, prefix: str = "") -> list[Column]:
    """Rows' own intervals overlap even when a gain is certain, so the paired one replaces them."""
    columns = statistics_columns(metric, prefix, results[0], len(results) > 2)
    return [columns[name] for name in (PAIRED if results[1:] else ["ci"])]


def _resampling(seed: int) -> str:
    return f"bootstrap over sentences ({SAMPLES:,} samples, seed {seed})"


def method_note(comparison: Comparison, tests: int) -> str:
    resampling = _resampling(comparison.seed)
    if not tests:
        return f"CI: {resampling}."
    delta = delta_header(comparison.metrics[0])
    adjustment = f", Holm-adjusted for {tests:,} comparisons" if tests > 1 else ""
    return (
        f"{delta}: against the first row. CI: paired {resampling}. "
        f"p: paired randomization test{adjustment}."
    )


def delta_header(metric: Metric) -> str:
    if metric is TAGGING:
        return "Δtags"
    return "ΔF1" if metric.key.endswith("f1") else f"Δ{metric.name}"


def bracket_columns(comparison: Comparison) -> list[Column]:
    main = comparison.metrics[0]
    columns = [
        Column("symbols", "syms", "d"),
        Column("rules", "rules", "d"),
        Column("precision", "P", ".1f"),
        Column("recall", "R", ".1f"),
        Column("f1", "F1", ".1f"),
        *with_statistics(comparison.results, main),
        Column("exact", "exact", ".1f"),
        Column("tagging", "tags", ".2f"),
        *ATTACHMENT_COLUMNS,
        Column("failed", "fail", "d"),
        Column("sentences_per_second", "sent/s", ".0f"),
    ]
    idle: tuple[str, ...]
    if main is TAGGING:
        idle = ("symbols", "rules", "precision", "recall", "f1", "exact")
        columns.sort(key=lambda column: column.key != "tagging")
    else:
        idle = ("tagging",) if TAGGING not in comparison.metrics else ("exact",)
    if "uas" in comparison.results[0]:  # to keep within 80 columns; CSV and JSON have these still
        idle += ("precision", "recall", "exact")
    return [column for column in columns if column.key not in idle]


def arc_columns(comparison: Comparison) -> list[Column]:
    results = comparison.results
    has_f1 = any(result.get("f1") is not None for result in results)
    return [
        *([Column("f1", "F1", ".1f")] if has_f1 else []),
        *ATTACHMENT_COLUMNS[:2],
        *with_statistics(results, LAS),
        *tag_columns(results[0])[:1],
        Column("failed", "fail", "d"),
        WORDS_A_SECOND,
    ]


def shareable(name: str) -> str:
    """A corpus's name without the user's folders, since a report is passed on."""

    def shortened(text: str) -> str:
        path = PurePath(text)
        if not path.is_absolute():
            return text
        return str(PurePath(*path.parts[-2:])) if path.name in PARTS else path.name

    return ", ".join(map(shortened, name.split(", ")))


def _beside_f1(results: Sequence[Record], metric: Metric, name: Column) -> Table:
    measures = {"precision": "P", "recall": "R", "f1": "F1"}
    columns = [
        Column(metric.key.replace("f1", key), short, ".1f") for key, short in measures.items()
    ]
    columns += with_statistics(results, metric, f"{metric.key}_")
    return Table(metric.name.capitalize(), [name, *columns], results)


def full_tree_tables(comparison: Comparison, name: Column) -> dict[str, Table]:
    of_gaps = [each for each in comparison.metrics if each is DISCONTINUOUS_F1]
    metrics = [*of_gaps, *comparison.scorer.wanted.metrics]
    return {each.key: _beside_f1(comparison.results, each, name) for each in metrics}


def head_tables(comparison: Comparison, name: Column) -> dict[str, Table]:
    """The official figures are shown where some row finds its own words or lemmas."""
    results = comparison.results
    columns = [name, ATTACHMENT_COLUMNS[0], *with_statistics(results, UAS, "uas_")]
    tables = {"heads": Table("Heads alone", columns, results)}
    if any(each.get("words_f1", 100) < 100 or 10 < each.get("lemmas", 0) < 100 for each in results):
        keys = ("sentences_f1", "words_f1", "upos", "ufeats", "lemmas", "clas", "mlas", "blex")
        figures = [Column(each.key, each.name, ".1f") for each in METRICS if each.key in keys]
        note = "The JSON has every figure of that task, each with its interval and p."
        tables["official"] = Table("CoNLL 2018 figures", [name, *figures], results, [note])
    return tables


def figures_table(title: str, metrics: Sequence[Metric], result: Record, seed: int) -> Table:
    """It has a row for each of one system's figures."""
    records = [
        {
            "figure": metric.name,
            "f1": result[metric.key],
            "interval": f"{result[f'{metric.key}_low']:.1f}–{result[f'{metric.key}_high']:.1f}",
        }
        for metric in metrics
    ]
    columns = [
        Column("figure", "figure"),
        Column("f1", "F1", ".2f"),
        Column("interval", "95% CI", "s"),
    ]
    notes = [f"CI: {_resampling(seed)}.", f"Signature: {result['signature']}"]
    return Table(title, columns, records, notes)
