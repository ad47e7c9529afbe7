"""Tables of scores: one system's, a comparison's, an ablation's."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from workbench.experiments.plans import expand_grid
from workbench.problems import counted, listed
from workbench.reporting.dependencies import ATTACHMENT_COLUMNS
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.brackets.parseval import Score, Scorer
from workbench.scoring.comparison import Comparison
from workbench.scoring.metrics import F1, TAGGING, Metric
from workbench.scoring.significance import SAMPLES

if TYPE_CHECKING:
    from workbench.experiments.ablation import Ablation


_ATTACHMENT = {"uas": "UAS", "las": "LAS", "label_accuracy": "dependency label accuracy"}


def scored_sentences(scorer: Scorer) -> str:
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
    if score.oracle:
        columns = [Column("k", "k", "d"), Column("f1", "F1", ".2f")]
        tables.append(Table("Oracle: the best choice among the first k", columns, score.oracle))
    return tables


def comparison_table(
    comparison: Comparison, title: str, first_header: str = "system", notes: Sequence[str] = ()
) -> Table:
    results = comparison.results
    main = comparison.metrics[0]
    low, high = f"{main.key}_low", f"{main.key}_high"
    delta = "Δtags" if main is TAGGING else "ΔF1"

    def difference(record: Record) -> str:
        return "" if record is results[0] else f"{record['difference']:+.1f}"

    def p_value(record: Record) -> str:
        p = record["p_holm"]
        shown = "<.001" if p < 0.001 else "1" if p == 1 else f"{p:.3f}".lstrip("0")
        return "" if record is results[0] else shown

    columns = [
        Column("name", first_header),
        Column("symbols", "syms", "d"),
        Column("rules", "rules", "d"),
        Column("precision", "P", ".1f"),
        Column("recall", "R", ".1f"),
        Column("f1", "F1", ".1f"),
        Column(low, "95% CI", lambda record: f"{record[low]:.1f}–{record[high]:.1f}"),
        Column("difference", delta, difference),
        Column("p_holm", "p", p_value),
        Column("exact", "exact", ".1f"),
        Column("tagging", "tags", ".2f"),
        *ATTACHMENT_COLUMNS,
        Column("failed", "fail", "d"),
        Column("sentences_per_second", "sent/s", ".0f"),
    ]
    method = f"CI: bootstrap over sentences ({SAMPLES:,} samples, seed {comparison.seed})."
    if len(results) > 1:
        method += f" {delta} and p: against the first row, by a paired randomization test"
        method += (
            f", Holm-adjusted for {len(results) - 1} comparisons." if len(results) > 2 else "."
        )
    idle: tuple[str, ...] = () if len(results) > 1 else ("difference", "p_holm")
    if main is TAGGING:
        idle += ("symbols", "rules", "precision", "recall", "f1", "exact")
        columns.sort(key=lambda column: column.key not in ("name", "tagging"))
    else:
        idle += ("tagging",) if TAGGING not in comparison.metrics else ("exact",)
    if "uas" in results[0]:  # to keep within 80 columns; CSV and JSON have these still
        idle += ("precision", "recall", "exact")
    return Table(
        title,
        [column for column in columns if column.key in results[0] and column.key not in idle],
        results,
        [*notes, method, *_merge_notes(comparison), f"Signature: {comparison.signature}"],
        (comparison.best, main.key),
    )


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


def ablation_table(ablation: "Ablation") -> Table:
    parts = ablation.parts
    training = ablation.training
    how = "Cross-validated" if parts.folds else "Trained"
    source = "gold tags" if ablation.experiment.gold_tags else "words"
    title = f"{parts.test.name}: {scored_sentences(ablation.comparison.scorer)}, from {source}"
    notes = [
        f"{how} on {parts.train.name}: {counted(training.trees, 'tree')}, fingerprint "
        f"{training.fingerprint}. Speed is in sentences a CPU second."
    ]
    if ablation.seen_in_training:
        notes.append(f"Scored sentences that training has too: {ablation.seen_in_training:,}.")
    if parts.rule:
        notes.append(f"Split: {parts.rule}.")
    if parts.is_sample:
        notes.insert(
            0,
            "A demonstration: the bundled sample is tiny and model-labelled, so these scores say "
            "nothing about accuracy. For real ones, name a treebank: workbench ablate TREEBANK",
        )
    return comparison_table(ablation.comparison, title, "variant", notes)


def ablation_tables(ablation: "Ablation") -> dict[str, Table]:
    results = ablation.comparison.results
    tables = {"results": ablation_table(ablation)}
    if grid := ablation.experiment.grid:
        tables["grid"] = grid_table(results, expand_grid(grid), ablation.comparison.metrics[0])
    main, *others = ablation.comparison.metrics
    measure = "Tagging" if main is TAGGING else "F1 or tagging" if TAGGING in others else "F1"
    spread = [
        Column("name", "variant"),
        *(Column(key, key, ".2f") for key in ("mean", "sd", "min", "max")),
    ]
    for key, note in (("folds", "pools the folds"), ("seeds", "has the first seed")):
        if rows := [{"name": result["name"], **result[key]} for result in results if key in result]:
            count = len(rows[0].get(F1.key) or rows[0][TAGGING.key])
            title = f"{measure} over {count} {key}"
            tables[key] = Table(title, spread, rows, [f"The main table {note}."])
    variants = [by_fold[0].variant for by_fold in ablation.trainings]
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


def _training_table(results: Sequence[Record]) -> Table:
    headers = {
        "epochs": "epochs",
        "held_out_tagging": "held-out tags",
        "held_out_f1": "held-out F1",
        "held_out_oracle_f1": "oracle F1",
    }
    keys = [key for key in headers if any(key in result for result in results)]
    columns = [Column("name", "variant"), Column("training_seconds", "CPU seconds", ",.0f")]
    columns += [Column(key, headers[key], ".0f" if key == "epochs" else ".1f") for key in keys]
    notes = ["Held-out scores and the oracle are from the training trees."] if keys[1:] else []
    return Table("Training time", columns, [dict.fromkeys(keys) | dict(r) for r in results], notes)


def grid_table(results: Sequence[Record], grid: Sequence[str], metric: Metric) -> Table:
    """F1 with one axis of the grid across (h, if that varies) and the others down."""
    points = [variant.split(",") for variant in grid]
    axes = range(len(points[0]))
    varying = [axis for axis in axes if len({point[axis] for point in points}) > 1] or [axes[-1]]
    across = next((axis for axis in varying if points[0][axis].startswith("h=")), varying[-1])
    f1 = {record["name"]: record[metric.key] for record in results}
    rows: dict[str, dict[str, float]] = {}
    for variant, point in zip(grid, points, strict=True):
        down = ",".join(point[:across] + point[across + 1 :])
        rows.setdefault(down, {})[point[across]] = f1[variant]
    headers = dict.fromkeys(point[across] for point in points)
    cells = {(row, key): value for row, f in enumerate(rows.values()) for key, value in f.items()}
    return Table(
        f"{metric.name} across the grid",
        [Column("name", ""), *(Column(header, header, ".1f") for header in headers)],
        [{"name": name, **values} for name, values in rows.items()],
        highlight=max(cells, key=cells.__getitem__),
    )
