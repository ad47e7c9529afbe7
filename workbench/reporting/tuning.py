"""The tables of `workbench tune`."""

from collections.abc import Sequence
from pathlib import Path

from workbench.experiments.ablation import Ablation
from workbench.experiments.split_gains import Candidate
from workbench.experiments.tuning import Tuner
from workbench.problems import counted
from workbench.reporting.ablations import ablation_tables
from workbench.reporting.report import Report
from workbench.reporting.table import Column, Record, Table

SUGGESTION_TABLES = ("suggestions",)
TUNING_TABLES = ("steps", "results")


def steps_table(tuner: Tuner) -> Table:
    def gain(record: Record) -> str:
        return f"{record['gain']:+.2f}" if record["gain"] else ""

    tuned = tuner.tuned
    return Table(
        f"Kept {len(tuned.steps) - 1} of {counted(tuned.trials, 'change')}",
        [
            Column("change", "step"),
            Column(tuned.metric.key, tuned.metric.name, ".2f"),
            Column("gain", "gain", gain),
            Column("evidence", "evidence"),
        ],
        [
            {"change": change, tuned.metric.key: score, "gain": step_gain, "evidence": evidence}
            for change, score, step_gain, evidence in tuned.steps
        ],
        [f"Judged on training trees only ({tuner.held_out}), so these gains are optimistic."],
    )


def suggestions_table(candidates: Sequence[Candidate]) -> Table:
    return Table(
        "Splits to try",
        [
            Column("split", "split"),
            Column("nodes", "nodes", ","),
            Column("gain", "gain", ",.0f"),
            Column("evidence", "evidence"),
        ],
        [
            {"split": item.description, "nodes": nodes, "gain": gain, "evidence": evidence}
            | {
                "definition": {
                    key: value for key, value in (item.definition or {}).items() if key != "kind"
                }
            }
            for item, nodes, gain, evidence, _ in candidates
        ],
        ["Gain: of log likelihood, in the training trees. --json has each definition."],
    )


def suggestions_report(candidates: Sequence[Candidate]) -> Report:
    tables = dict.fromkeys(SUGGESTION_TABLES, suggestions_table(candidates))
    return Report(tables, dict.fromkeys(tables, 0))


def tuning_report(tuner: Tuner, ablation: Ablation, folder: Path) -> Report:
    tables = dict(
        zip(TUNING_TABLES, (steps_table(tuner), ablation_tables(ablation)["results"]), strict=True)
    )
    facts = {
        "variant": tuner.tuned.variant.name,
        "splits": str(folder / "splits.toml"),
        "trials": tuner.tuned.trials,
        **ablation.to_json(),
    }
    hint = f"The variant and its splits are in {folder}."
    return Report(tables, dict.fromkeys(tables, 0), facts, hint)
