"""What a saved edit fixed and broke, as a watch shows it after the table."""

from collections.abc import Iterator, Sequence

from workbench.experiments.ablation import Ablation
from workbench.experiments.jobs import Training
from workbench.reporting.columns import SENTENCE_TEXT, counts
from workbench.reporting.scores import delta_header
from workbench.reporting.table import Column, Table
from workbench.tasks.comparison import Comparison, System

_CLASSES = 6
_SENTENCES = 3  # that gained, and as many that lost
_OUTCOME = [*counts("fixed", "broken"), Column("net", "net", "+,")]


def edit_tables(ablation: Ablation, previous: Ablation) -> Iterator[Table | str]:
    """A row that was trained anew is set against its old self, and a new row against the first."""
    comparison = ablation.comparison
    if comparison.scorer.signature() != previous.comparison.scorer.signature():
        yield "Other sentences are scored now, or in another way, so this table stands alone."
        return
    old_systems = {system.name: system for system in previous.comparison.systems}
    old_keys = list(map(_keys, previous.trainings))
    old_rows = dict(zip(old_systems, old_keys, strict=False))
    for system, trainings in zip(comparison.systems, ablation.trainings, strict=True):
        if system.name in old_systems:
            if _keys(trainings) != old_rows[system.name]:
                yield from _changes(comparison, old_systems[system.name], system, "before the edit")
        elif _keys(trainings) not in old_keys and system is not comparison.systems[0]:
            baseline = comparison.systems[0]
            yield from _changes(comparison, baseline, system, baseline.name)


def _keys(trainings: Sequence[Training]) -> list[str]:
    return [training.key for training in trainings]


def _changes(whole: Comparison, old: System, new: System, old_name: str) -> Iterator[Table | str]:
    pair = Comparison(whole.task, whole.scorer, [old, new])
    (changes,) = pair.changes(only_where_they_differ=True)
    things = whole.task.structure.parts
    if not changes.sentences:
        yield f"{new.name}: no {things} are fixed or broken, against {old_name}."
        return
    main = whole.metrics[0]
    before, after = (score.summary[main.key] for score in pair.pairs[1])
    title = f"{new.name} against {old_name}: {delta_header(main)} {after - before:+.2f}"
    classes = [record for record in changes.by("class") if record["fixed"] or record["broken"]]
    yield Table(title, [Column("class", f"{things} by class"), *_OUTCOME], classes[:_CLASSES])
    gained = [record for record in changes.sentences if record["net"] > 0]
    lost = [record for record in changes.sentences if record["net"] < 0]
    if shown := [*gained[:_SENTENCES], *lost[:_SENTENCES]]:
        note = f"Sentences that gained: {len(gained):,}. That lost: {len(lost):,}."
        yield Table("", [Column("sentence", "no.", "d"), *_OUTCOME, SENTENCE_TEXT], shown, [note])
