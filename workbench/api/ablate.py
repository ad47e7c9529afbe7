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
from workbench.corpora.slices import checked_way
from workbench.experiments.ablation import Ablation, ablate
from workbench.experiments.cluster import Cluster
from workbench.experiments.experiment import Experiment
from workbench.experiments.experiment_file import read_experiment
from workbench.experiments.run_folder import RunFolder
from workbench.experiments.running import Resources
from workbench.experiments.setup import parts_of, self_contained, variants_of
from workbench.inputs import unstamped
from workbench.learning.context import Progress, unwatched
from workbench.locks import locked
from workbench.models.trained import expect_kernels
from workbench.problems import UsageError, silenced
from workbench.records import checked_apart
from workbench.reporting.ablations import ablation_tables
from workbench.reporting.columns import column_names
from workbench.reporting.exports import exports
from workbench.reporting.templates import WRITING
from workbench.tasks.comparison import row_names
from workbench.tasks.registry import task_of
from workbench.threads import thread_count
from workbench.variants.idle_settings import report_unused_splits
from workbench.variants.variant import Variant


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


class Ablator:
    """It runs an experiment as often as it is asked, each time as its files then stand."""

    def __init__(self, options: Mapping[str, Any], given: Given = NOTHING_GIVEN) -> None:
        self._values, self._running = checked_apart(options, Experiment, RunOptions)
        if given != NOTHING_GIVEN and (self._running.out or self._running.scheduler):
            raise UsageError(
                "with `out` or `scheduler`, give the trees and splits as paths of files"
            )
        self._given = given
        self._resources = Resources(self._running.jobs, device=self._running.device)
        self._stack = ExitStack()
        self._is_locked = False
        self._unwritten: tuple[RunFolder, Ablation] | None = None

    def close(self) -> None:
        self._stack.close()

    def run(self, progress: Progress) -> Ablation:
        """With a folder, each finished job is kept there at once, and is never done again."""
        experiment = experiment_of(self._values, self._running.config, self._given)
        column_names(experiment.columns)
        for by in experiment.by:
            checked_way(by)
        report_unused_splits(experiment.own, variants_of(experiment))
        if self._running.scheduler and not isinstance(self._resources.runner, Cluster):
            cluster = self._stack.enter_context(closing(Cluster(self._running.scheduler)))
            self._resources = replace(self._resources, runner=cluster)
        if not self._running.scheduler:
            self._expect_kernels(experiment)
        keeper = self._resources.keeper
        parts = keeper.get(experiment.setting, lambda: parts_given(experiment, self._given))
        with silenced():
            variants = variants_of(experiment, task_of(parts.train.structure).usual_variants())
        names = row_names([variant.name for variant in variants], experiment.names)
        variants = [variant.named(name) for variant, name in zip(variants, names, strict=True)]
        variants = [variant.giving(parts.train.structure) for variant in variants]
        if experiment.ud or keeper.get("CoNLL-U", lambda: is_conll_u(parts.test), parts):
            experiment = experiment.for_conll_u()
        resources = replace(self._resources, progress=progress)
        folder = self._claimed_folder(experiment, variants, parts) if self._running.out else None
        if folder:
            resources = replace(resources, store=folder.store)
        ablation = ablate(experiment, parts, variants, resources)
        keeper.forget_unused()
        self._unwritten = (folder, ablation) if folder else None
        return ablation

    def _expect_kernels(self, experiment: Experiment) -> None:
        """They are compiled while the trees are read. The usual rows depend on those trees."""
        names_trees = experiment.treebank or experiment.train or self._given != NOTHING_GIVEN
        with silenced():
            variants = variants_of(experiment, ()) if names_trees else variants_of(experiment)
        for stage in ("train", "parse"):
            for variant in variants:
                expect_kernels(variant, stage, thread_count(self._running.jobs))

    def _claimed_folder(
        self, experiment: Experiment, variants: Sequence[Variant], parts: Parts
    ) -> RunFolder:
        running = self._running
        if not self._is_locked:
            self._stack.enter_context(locked(Path(running.out)))
            self._is_locked = True
        with unstamped():  # the folder's own experiment file is no input
            folder = RunFolder(Path(running.out), experiment, running.force, not running.no_models)
            folder.claim(variants, parts)
        return folder

    def write(self, progress: Progress) -> None:
        """The folder gets the last run that finished, unless it has that already."""
        if self._unwritten is None:
            return
        folder, ablation = self._unwritten
        progress(WRITING, 0.99)
        with silenced():  # they are made again to be shown
            tables = ablation_tables(ablation)
        folder.write(ablation, lambda: exports(ablation.comparison, tables, progress))
        self._unwritten = None


def run_ablation(
    options: Mapping[str, Any], progress: Progress = unwatched, given: Given = NOTHING_GIVEN
) -> Ablation:
    with closing(Ablator(options, given)) as ablator:
        ablation = ablator.run(progress)
        ablator.write(progress)
    return ablation
