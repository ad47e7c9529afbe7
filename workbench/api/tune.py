"""The job of `tune`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workbench.api.ablate import NOTHING_GIVEN, Given, experiment_of, parts_given
from workbench.api.options import NOT_FOR_TUNING, TuneOptions
from workbench.corpora.dependency_corpus import is_conll_u
from workbench.experiments.experiment import Experiment
from workbench.experiments.running import Resources
from workbench.experiments.setup import variants_of
from workbench.experiments.tune_run import TunedFolder, Tuning, parse_budget, unused_folder
from workbench.learning.context import Progress, unwatched
from workbench.locks import locked
from workbench.models.trained import suited_to
from workbench.problems import UsageError
from workbench.records import checked_apart, refuse_options
from workbench.reporting.report import Report
from workbench.reporting.tuning import suggestions_report, tuning_report
from workbench.variants.idle_settings import report_unused_splits


def run_tuning(
    options: Mapping[str, Any], progress: Progress = unwatched, given: Given = NOTHING_GIVEN
) -> Report:
    refuse_options(options, NOT_FOR_TUNING)
    values, tune = checked_apart(options, Experiment, TuneOptions)
    if given != NOTHING_GIVEN and not tune.suggest:
        raise UsageError(
            "give tune its trees and splits as paths, since the experiment file that it writes "
            "must name them"
        )
    seconds = parse_budget(tune.budget)
    experiment = experiment_of({**values, "variants": (tune.variant,)}, given=given)
    (start,) = variants_of(experiment)
    report_unused_splits(experiment.own, [start])
    parts = parts_given(experiment, given)
    parts.train.require_trees("`tune`")
    start = suited_to(parts.train, start)
    if is_conll_u(parts.test):
        experiment = experiment.for_conll_u()
    english = not (tune.no_english or tune.suggest)
    tuning = Tuning(experiment, parts, start, english, Resources(tune.jobs, progress=progress))
    if tune.suggest:
        return suggestions_report(tuning.tuner(parts.train).suggestions(tune.top))
    folder = Path(tune.out) if tune.out else unused_folder()
    with locked(folder):
        results = TunedFolder(folder, experiment, tune.force)
        results.claim()
        tuner, ablation = tuning.run(seconds, results.write)
    return tuning_report(tuner, ablation, folder)
