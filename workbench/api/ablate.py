"""The job of `ablate`."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.api.options import RunOptions
from workbench.api.own_splits import SplitFunctions, own_options
from workbench.api.sources import Trees, corpus_of
from workbench.corpora.dependency_corpus import is_conll_u
from workbench.corpora.parts import Parts
from workbench.experiments.ablation import Ablation, ablate
from workbench.experiments.cluster import Cluster
from workbench.experiments.experiment import Experiment
from workbench.experiments.experiment_file import read_experiment
from workbench.experiments.run_folder import RunFolder
from workbench.experiments.running import Resources
from workbench.experiments.setup import parts_of, self_contained, variants_of
from workbench.learning.context import Progress, unwatched
from workbench.locks import locked
from workbench.problems import UsageError, silenced
from workbench.records import checked_apart
from workbench.reporting.ablations import ablation_tables
from workbench.reporting.columns import column_names
from workbench.reporting.exports import exports
from workbench.tasks.comparison import row_names
from workbench.tasks.registry import task_of
from workbench.variants.idle_settings import report_unused_splits


class Given(NamedTuple):
    """What only Python can give an experiment, and so no file or cluster can repeat."""

    split_functions: SplitFunctions | None = None
    train: Trees | None = None
    test: Trees | None = None


NOTHING_GIVEN = Given()


def experiment_of(
    values: Mapping[str, Any], config: str = "", given: Given = NOTHING_GIVEN
) -> Experiment:
    stored = read_experiment(Path(config)) if config else Experiment()
    experiment = self_contained(stored.changed(values))
    own = {**experiment.own, **own_options((), given.split_functions)}
    experiment = replace(experiment, own=own)
    if config and experiment.names:
        with silenced():
            names = _kept_names(self_contained(stored), experiment, values.get("names", ()))
        experiment = replace(experiment, names=names)
    return experiment


def _kept_names(
    stored: Experiment, experiment: Experiment, given: Sequence[str]
) -> tuple[str, ...]:
    """Where rows are added to a file's, its names stay with their rows, and new ones go to new."""
    old_rows = [variant.name for variant in variants_of(stored)]
    rows = [variant.name for variant in variants_of(experiment)]
    if rows == old_rows:
        return experiment.names
    added = [row for row in rows if row not in old_rows]
    names = dict(zip(old_rows, stored.names, strict=False))
    names |= zip(added, row_names(added, given), strict=True)
    return tuple(names[row] if names.get(row, row) != row else "" for row in rows)


def parts_given(experiment: Experiment, given: Given) -> Parts:
    if given.train is None and given.test is None:
        return parts_of(experiment)
    train = experiment.train if given.train is None else given.train
    test = experiment.test if given.test is None else given.test
    if train == () or test == () or experiment.treebank or experiment.on or experiment.folds:
        raise UsageError(
            "with trees in memory, give both `train` and `test`, and leave out `treebank`, `on` "
            "and `folds`"
        )
    return Parts(corpus_of(train, "train", experiment), corpus_of(test, "test", experiment))


def run_ablation(
    options: Mapping[str, Any], progress: Progress = unwatched, given: Given = NOTHING_GIVEN
) -> Ablation:
    """With a folder, each finished job is kept there at once, and is never done again."""
    values, running = checked_apart(options, Experiment, RunOptions)
    if given != NOTHING_GIVEN and (running.out or running.scheduler):
        raise UsageError("with `out` or `scheduler`, give the trees and splits as paths of files")
    experiment = experiment_of(values, running.config, given)
    column_names(experiment.columns)
    variants = variants_of(experiment)
    report_unused_splits(experiment.own, variants)
    resources = Resources(running.jobs, progress=progress, device=running.device)
    folder = None
    with ExitStack() as stack:
        if running.scheduler:
            cluster = stack.enter_context(closing(Cluster(running.scheduler)))
            resources = replace(resources, runner=cluster)
        parts = parts_given(experiment, given)
        with silenced():
            variants = variants_of(experiment, task_of(parts.train.structure).usual_variants())
        names = row_names([variant.name for variant in variants], experiment.names)
        variants = [variant.named(name) for variant, name in zip(variants, names, strict=True)]
        if experiment.ud or is_conll_u(parts.test):
            experiment = experiment.for_conll_u()
        if running.out:
            stack.enter_context(locked(Path(running.out)))
            folder = RunFolder(Path(running.out), experiment, running.force, not running.no_models)
            folder.claim(variants, parts)
            resources = replace(resources, store=folder.store)
        ablation = ablate(experiment, parts, variants, resources)
        if folder:
            progress("writing the report", 0.99)
            with silenced():  # they are made again to be shown
                tables = ablation_tables(ablation)
            folder.write(ablation, exports(ablation.comparison, tables))
    return ablation
