"""Tables of scores: one system's, a comparison's, an ablation's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import TYPE_CHECKING

from workbench.corpora.treebank import PARTS
from workbench.experiments.plans import expand_grid
from workbench.models.variant_strings import parse_variant
from workbench.problems import counted, listed, notice
from workbench.reporting.columns import CHOICES, OF_MAIN_SCORE, column_names
from workbench.reporting.dependencies import ATTACHMENT_COLUMNS
from workbench.reporting.full_trees import detail_tables, totals_table
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.brackets.parseval import Score, Scorer
from workbench.scoring.comparison import ArcComparison, BracketComparison, Comparison
from workbench.scoring.metrics import EMPTY_F1, FUNCTIONS_F1, LAS, TAGGING, UAS, Metric
from workbench.scoring.selection import Selection
from workbench.scoring.significance import SAMPLES

if TYPE_CHECKING:
    from workbench.experiments.ablation import Ablation


_WORDS_A_SECOND = Column("words_per_second", "words/s", ",.0f")
_ATTACHMENT = {"uas": "UAS", "las": "LAS", "label_accuracy": "dependency label accuracy"}


def scored_sentences(scorer: Selection) -> str:
    if not scorer.max_length:
        return counted(len(scorer.chosen), "sentence")
    total = scorer.corpus.run.total if scorer.corpus.run else len(scorer.corpus)
    return (
        f"{len(scorer.chosen):,} of {counted(total, 'sentence')} (up to {scorer.max_length} tokens)"
    )


def score_tables(score: Score, scorer: Scorer) -> list[Table]:
    summary = score.summary
    measures = {"precision": "precision", "recall": "recall", "f1": "F1"}
    brackets = Table(
        f"Parseval on {scored_sentences(scorer)}",
        [Column("name", "brackets"), *(Column(key, name, ".2f") for key, name in measures.items())],
        [
            {"name": name, **{key: summary[prefix + key] for key in measures}}
            for name, prefix in (("labelled", ""), ("unlabelled", "unlabelled_"))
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
    """Those that the gold dependency trees have."""
    return [Column(key, key.upper(), ".1f") for key in ("upos", "xpos") if result[key] is not None]


def _with_statistics(results: Sequence[Record], metric: Metric, prefix: str = "") -> list[Column]:
    """A score's interval, and with several rows its difference and p-value."""
    low, high = f"{metric.key}_low", f"{metric.key}_high"

    def difference(record: Record) -> str:
        return "" if record is results[0] else f"{record[f'{prefix}difference']:+.1f}"

    def p_value(record: Record) -> str:
        p = record[f"{prefix}p_holm"]
        shown = "<.001" if p < 0.001 else "1" if p == 1 else f"{p:.3f}".lstrip("0")
        return "" if record is results[0] else shown

    interval = Column(low, "95% CI", lambda record: f"{record[low]:.1f}–{record[high]:.1f}")
    if len(results) == 1:
        return [interval]
    of_difference = Column(f"{prefix}difference", _delta(metric), difference)
    return [interval, of_difference, Column(f"{prefix}p_holm", "p", p_value)]


def _delta(metric: Metric) -> str:
    if metric is TAGGING:
        return "Δtags"
    return "ΔF1" if metric.key.endswith("f1") else f"Δ{metric.name}"


def _bracket_columns(comparison: BracketComparison) -> list[Column]:
    main = comparison.metrics[0]
    columns = [
        Column("symbols", "syms", "d"),
        Column("rules", "rules", "d"),
        Column("precision", "P", ".1f"),
        Column("recall", "R", ".1f"),
        Column("f1", "F1", ".1f"),
        *_with_statistics(comparison.results, main),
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


def _arc_columns(results: Sequence[Record]) -> list[Column]:
    has_f1 = any(result.get("f1") is not None for result in results)
    return [
        *([Column("f1", "F1", ".1f")] if has_f1 else []),
        *ATTACHMENT_COLUMNS[:2],
        *_with_statistics(results, LAS),
        *tag_columns(results[0])[:1],
        Column("failed", "fail", "d"),
        _WORDS_A_SECOND,
    ]


def _chosen_columns(results: Sequence[Record], main: Metric, names: Sequence[str]) -> list[Column]:
    columns = CHOICES | dict(zip(OF_MAIN_SCORE, _with_statistics(results, main), strict=False))
    if "words_per_second" in results[0]:
        columns["speed"] = _WORDS_A_SECOND
    if "ci" in names and names[names.index("ci") - 1] != main.key:  # or it would seem another's
        columns["ci"] = columns["ci"]._replace(header=f"{main.name} 95% CI")
    known = [name for name in names if name in columns and columns[name].key in results[0]]
    if lacking := [name for name in names if name not in known]:
        notice(f"--columns: these rows have no figures for {listed(lacking)}")
    return [columns[name] for name in known]


def shareable(name: str) -> str:
    """A corpus's name without the user's folders, since a report is passed on."""

    def shortened(text: str) -> str:
        path = PurePath(text)
        if not path.is_absolute():
            return text
        return str(PurePath(*path.parts[-2:])) if path.name in PARTS else path.name

    return ", ".join(map(shortened, name.split(", ")))


def comparison_tables(
    comparison: Comparison,
    title: str,
    first_header: str = "system",
    notes: Sequence[str] = (),
    chosen_columns: str = "",
) -> dict[str, Table]:
    results = comparison.results
    main = comparison.metrics[0]
    name = Column("name", first_header)
    method = f"CI: bootstrap over sentences ({SAMPLES:,} samples, seed {comparison.seed})."
    if len(results) > 1:
        method += f" {_delta(main)} and p: against the first row, by a paired randomization test"
        method += (
            f", Holm-adjusted for {len(results) - 1} comparisons." if len(results) > 2 else "."
        )
    columns = (
        _arc_columns(results)
        if isinstance(comparison, ArcComparison)
        else _bracket_columns(comparison)
    )
    if chosen_columns:
        columns = _chosen_columns(results, main, column_names(chosen_columns))
    table = Table(
        title,
        [name, *(column for column in columns if column.key in results[0])],
        results,
        [*notes, method, *_merge_notes(comparison), f"Signature: {comparison.signature}"],
        (comparison.best, main.key),
    )
    if isinstance(comparison, BracketComparison):
        of_full_trees = comparison.scorer.wanted.metrics
        return {"results": table} | {
            each.key: _beside_f1(results, each, name) for each in of_full_trees
        }
    of_heads = [name, ATTACHMENT_COLUMNS[0], *_with_statistics(results, UAS, "uas_")]
    return {"results": table, "heads": Table("Heads alone", of_heads, results)}


def _beside_f1(results: Sequence[Record], metric: Metric, name: Column) -> Table:
    measures = {"precision": "P", "recall": "R", "f1": "F1"}
    columns = [
        Column(metric.key.replace("f1", key), short, ".1f") for key, short in measures.items()
    ]
    columns += _with_statistics(results, metric, f"{metric.key}_")
    return Table(metric.name.capitalize(), [name, *columns], results)


def _merge_notes(comparison: Comparison) -> list[str]:
    baseline, *others = comparison.systems
    names = [each.name for each in others if each.score.merges != baseline.score.merges]
    if not names:
        return []
    return [
        f"Merges: {listed(names)} and the first row differ in the labels that they merge. Each F1 "
        "is over its row's own labels, so compare them by ΔF1 and p, which score both rows with "
        "the merges of both."
    ]


def _main_tables(ablation: "Ablation") -> dict[str, Table]:
    parts = ablation.parts
    training = ablation.training
    how = "Cross-validated" if parts.folds else "Trained"
    source = "gold tags" if ablation.experiment.gold_tags else "words"
    scored = scored_sentences(ablation.comparison.scorer)
    title = f"{shareable(parts.test.name)}: {scored}, from {source}"
    unit = "words" if isinstance(ablation.comparison, ArcComparison) else "sentences"
    notes = [
        f"{how} on {shareable(parts.train.name)}: {counted(training.trees, 'tree')}, "
        f"fingerprint {training.fingerprint}. Speed is in {unit} a CPU second."
    ]
    if ablation.experiment.ud:
        notes.append(
            "Scored as in CoNLL 2018: every word counts, and subtypes of relations do not."
        )
    if ablation.seen_in_training:
        notes.append(f"Scored sentences that training has too: {ablation.seen_in_training:,}.")
    if parts.rule:
        notes.append(f"Split: {parts.rule}.")
    if parts.is_sample:
        notes.insert(
            0,
            "A demonstration: the bundled sample is tiny and model-labelled, so these scores say "
            "nothing about accuracy, and seldom differ by more than chance. A real gain has a ΔF1 "
            "above 0 and a p under .05. For real scores: workbench ablate TREEBANK",
        )
    return comparison_tables(
        ablation.comparison, title, "variant", notes, ablation.experiment.columns
    )


def ablation_tables(ablation: "Ablation") -> dict[str, Table]:
    results = ablation.comparison.results
    tables = _main_tables(ablation)
    if grid := ablation.experiment.grid:
        key = ablation.comparison.metrics[0].key
        of_variants = {result["variant"]: result[key] for result in results}
        own = ablation.experiment.own
        scores = {
            each: of_variants[parse_variant(each, own).canonical] for each in expand_grid(grid)
        }
        tables["grid"] = grid_table(scores, ablation.comparison.metrics[0])
    main, *others = ablation.comparison.metrics
    measure = "Tagging" if main is TAGGING else "F1 or tagging" if TAGGING in others else main.name
    spread = [
        Column("name", "variant"),
        *(Column(key, key, ".2f") for key in ("mean", "sd", "min", "max")),
    ]
    for key, note in (("folds", "pools the folds"), ("seeds", "has the first seed")):
        if rows := [{"name": result["name"], **result[key]} for result in results if key in result]:
            count = len(spread_scores(rows[0]))
            title = f"{measure} over {count} {key}"
            tables[key] = Table(title, spread, rows, [f"The main table {note}."])
    if isinstance(ablation.comparison, BracketComparison):
        tables |= _full_details(ablation.comparison)
    variants = ablation.variants
    if learned := [row for row, each in zip(results, variants, strict=True) if each.is_iterative]:
        tables["training"] = _training_table(learned)
    if curves := [result for result in results if "learning_curve" in result]:
        sizes = list(dict.fromkeys(str(point["trees"]) for point in curves[0]["learning_curve"]))
        tables["learning_curve"] = Table(
            f"{measure} by the number of training trees",
            [Column("name", "variant"), *(Column(size, size, ".1f") for size in sizes)],
            [
                {"name": each["name"]}
                | {str(p["trees"]): p["score"] for p in each["learning_curve"]}
                for each in curves
            ],
        )
    return tables


def _full_details(comparison: BracketComparison) -> dict[str, Table]:
    """By tag and by kind, each for the row that does best at them."""
    tables = {}
    for name, metric in (("function_tags", FUNCTIONS_F1), ("empty_kinds", EMPTY_F1)):
        if metric in comparison.metrics:
            scores = [result[metric.key] for result in comparison.results]
            best = comparison.systems[scores.index(max(scores))]
            table = detail_tables(best.score.full)[name]
            tables[name] = replace(table, title=f"{best.name}: {table.title}")
    return tables


def spread_scores(record: Record) -> list[float]:
    """Of each fold or seed. They are under their metric's key."""
    return next(value for value in record.values() if isinstance(value, list))


def _training_table(results: Sequence[Record]) -> Table:
    headers = {
        "epochs": "epochs",
        "held_out_tagging": "held-out tags",
        "held_out_f1": "held-out F1",
        "held_out_uas": "held-out UAS",
        "held_out_las": "held-out LAS",
        "held_out_oracle_f1": "oracle F1",
    }
    keys = [key for key in headers if any(key in result for result in results)]
    columns = [Column("name", "variant"), Column("training_seconds", "CPU seconds", ",.0f")]
    columns += [Column(key, headers[key], ".0f" if key == "epochs" else ".1f") for key in keys]
    which = "Held-out scores and the oracle" if "held_out_oracle_f1" in keys else "Held-out scores"
    notes = [f"{which} are from the training trees."] if keys[1:] else []
    return Table("Training time", columns, [dict.fromkeys(keys) | dict(r) for r in results], notes)


def grid_table(scores: Mapping[str, float], metric: Metric) -> Table:
    """F1 with one axis of the grid across (h, if that varies) and the others down."""
    points = [variant.split(",") for variant in scores]
    axes = range(len(points[0]))
    varying = [axis for axis in axes if len({point[axis] for point in points}) > 1] or [axes[-1]]
    across = next((axis for axis in varying if points[0][axis].startswith("h=")), varying[-1])
    rows: dict[str, dict[str, float]] = {}
    for variant, point in zip(scores, points, strict=True):
        down = ",".join(point[:across] + point[across + 1 :])
        rows.setdefault(down, {})[point[across]] = scores[variant]
    headers = dict.fromkeys(point[across] for point in points)
    cells = {(row, key): value for row, f in enumerate(rows.values()) for key, value in f.items()}
    return Table(
        f"{metric.name} across the grid",
        [Column("name", ""), *(Column(header, header, ".1f") for header in headers)],
        [{"name": name, **values} for name, values in rows.items()],
        highlight=max(cells, key=cells.__getitem__),
    )
