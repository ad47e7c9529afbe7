from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from workbench.cli import options


class Part(StrEnum):
    dev = "dev"
    test = "test"


def run(
    treebank: options.Treebank = None,
    train: options.Train = None,
    test: options.TestPaths = None,
    on: Annotated[
        Part | None, Option(help="The part of the treebank to score on.  [default: dev]")
    ] = None,
    variant: Annotated[
        list[str] | None,
        Option(metavar="V", help="A variant; repeat it for more. The first is the baseline."),
    ] = None,
    grid: Annotated[
        str | None, Option(metavar="AXES", help="Every combination, as in 'v=1,2 h=0,1,inf'.")
    ] = None,
    cumulative: Annotated[
        str | None, Option(metavar="V", help="Add this variant's items one at a time.")
    ] = None,
    leave_one_out: Annotated[
        str | None, Option(metavar="V", help="Remove each of this variant's items in turn.")
    ] = None,
    splits: options.Splits = None,
    heads: options.Heads = None,
    config: Annotated[
        Path | None, Option(metavar="FILE", help="An experiment file; other options change it.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Keep results and a report here; resume from here.")
    ] = None,
    force: options.Force = False,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    max_length: Annotated[
        int | None,
        Option(
            min=0, metavar="N", help="Score sentences of up to N tokens; 0 is all.  [default: 40]"
        ),
    ] = None,
    gold_tags: options.GoldTags = False,
    dependencies: options.Dependencies = False,
    punctuation: options.Punctuation = None,
    folds: options.Folds = None,
    learning_curve: Annotated[
        bool, Option("--learning-curve", help="Also train on 1/16, 1/8, 1/4 and 1/2 of the trees.")
    ] = False,
    seeds: Annotated[
        int | None,
        Option(min=1, metavar="N", help="Train latent grammars N times, for the spread."),
    ] = None,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="For splitting and resampling.  [default: 0]")
    ] = None,
    exact: options.Exact = False,
    jobs: options.Jobs = None,
    memory: Annotated[
        float | None, Option(min=0, max=1e6, metavar="GB", help="Budget for charts.  [default: 3]")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run the jobs on this Dask scheduler.")
    ] = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Train, parse, score and compare grammar variants."""
    given = dict(locals(), variants=variant)  # options and the experiment's fields share names
    from dataclasses import fields

    from workbench.experiments.experiment import Experiment, read_experiment
    from workbench.experiments.run_folder import RunFolder
    from workbench.experiments.running import run_experiment
    from workbench.reporting import formats, run_folder, scores, terminal

    changes = {each.name: given.get(each.name) for each in fields(Experiment)}
    experiment = (
        (read_experiment(config) if config else Experiment()).changed(**changes).self_contained()
    )
    folder = RunFolder(out, experiment, force) if out else None
    with terminal.progress_bar("reading") as progress:
        ablation = run_experiment(experiment, folder, jobs, scheduler, progress)
        tables = scores.ablation_tables(ablation, experiment.grid)
        if folder:
            progress("writing the report", 0.99)
            folder.write(ablation, run_folder.run_reports(ablation.comparison, tables))
    if as_csv:
        options.emit(formats.as_csv(ablation.comparison.results))
    elif as_json:
        options.emit(formats.as_json(ablation.to_json()))
    else:
        terminal.show(*tables.values())
