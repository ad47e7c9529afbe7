"""The tables of `workbench ablate`."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from workbench.experiments.ablation import Ablation
from workbench.problems import counted
from workbench.reporting.comparisons import comparison_tables
from workbench.reporting.full_trees import detail_tables
from workbench.reporting.scores import scored_sentences, shareable
from workbench.reporting.table import Column, Record, Table
from workbench.scoring.metrics import EMPTY_F1, FUNCTIONS_F1, TAGGING, Metric
from workbench.tasks.comparison import Comparison
from workbench.variants.plans import expand_grid
from workbench.variants.strings import parse_variant


def _main_tables(ablation: Ablation) -> dict[str, Table]:
    parts = ablation.parts
    training = ablation.training
    how = "Cross-validated" if parts.folds else "Trained"
    experiment = ablation.experiment
    source = (
        "raw text" if experiment.from_text else "gold tags" if experiment.gold_tags else "words"
    )
    scored = scored_sentences(ablation.comparison.scorer)
    title = f"{shareable(parts.test.name)}: {scored}, from {source}"
    unit = "words" if "words_per_second" in ablation.comparison.results[0] else "sentences"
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
    notes += _row_notes(ablation.comparison.results)
    if parts.rule:
        notes.append(f"Parts: {parts.rule}.")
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


def _row_notes(results: Sequence[Record]) -> list[str]:
    notes = [
        f"{row['name']} adds {counted(row['added_trees'], 'tree')}; scored sentences that its "
        f"training has too: {row['seen_in_training']:,}."
        for row in results
        if "added_trees" in row
    ]
    made: dict[str, set[int]] = defaultdict(set)  # a split makes more beside some items than others
    for row in results:
        for name, count in row.get("symbols_made", {}).items():
            made[name].add(count)
    if made:
        texts = (f"{name} {_range_text(counts)}" for name, counts in made.items())
        notes.append(f"Symbols that each split made: {'; '.join(texts)}.")
    return notes


def _range_text(counts: Collection[int]) -> str:
    return f"{min(counts):,}" if len(counts) == 1 else f"{min(counts):,} to {max(counts):,}"


def ablation_tables(ablation: Ablation) -> dict[str, Table]:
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


def _full_details(comparison: Comparison) -> dict[str, Table]:
    """The tables by tag and by kind are each for the row that does best at them."""
    tables = {}
    for name, metric in (("function_tags", FUNCTIONS_F1), ("empty_kinds", EMPTY_F1)):
        if metric in comparison.metrics:
            scores = [result[metric.key] for result in comparison.results]
            best = comparison.systems[scores.index(max(scores))]
            table = detail_tables(best.score.full)[name]
            tables[name] = replace(table, title=f"{best.name}: {table.title}")
    return tables


def spread_scores(record: Record) -> list[float]:
    """The scores of the folds or seeds are under their metric's key."""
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
