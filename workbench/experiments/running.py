"""Running an experiment, here or on a cluster, with a folder from which it can resume."""

from contextlib import ExitStack, closing

from workbench.experiments.ablation import Ablation, ablate
from workbench.experiments.cluster import Cluster
from workbench.experiments.experiment import Experiment
from workbench.experiments.jobs import Runner, run_here
from workbench.experiments.run_folder import RunFolder
from workbench.models.model import Progress
from workbench.transforms.idle import report_unused_splits


def run_experiment(
    experiment: Experiment,
    folder: RunFolder | None,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
) -> Ablation:
    """With a folder, each finished job is kept there at once, and is never done again."""
    variants = experiment.chosen_variants()
    report_unused_splits(experiment.own, variants)
    with ExitStack() as stack:
        runner: Runner = run_here
        if scheduler is not None:
            runner = stack.enter_context(closing(Cluster(scheduler)))
        split = experiment.split()
        store = folder.claim([variant.name for variant in variants]) if folder else None
        return ablate(split, variants, experiment.settings(jobs), progress, runner, store)
