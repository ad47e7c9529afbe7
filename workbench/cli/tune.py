from pathlib import Path
from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    treebank: options.Treebank = None,
    budget: Annotated[
        str, Option(metavar="TIME", help="About how long to take: 90s, 10m, 2h.")
    ] = "10m",
    variant: Annotated[str, Option(metavar="V", help="The variant to start from.")] = "v=2,h=2",
    suggest: Annotated[bool, Option("--suggest", help="Only list the likeliest splits.")] = False,
    top: Annotated[int, Option(min=1, metavar="N", help="How many to suggest.")] = 15,
    no_english: Annotated[
        bool, Option("--no-english", help="Withhold the annotations for Penn-style English.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For the variant and its splits.  [default: tuned]")
    ] = None,
    force: options.Force = False,
    train: options.Train = None,
    test: options.TestPaths = None,
    folds: options.Folds = None,
    max_length: options.MaxLength = 40,
    gold_tags: options.GoldTags = False,
    as_json: options.Json = False,
    seed: options.Seed = 0,
    splits: options.Splits = None,
    heads: options.Heads = None,
    jobs: options.Jobs = None,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Search for a better variant, splits included."""
    from workbench.experiments import tune_run
    from workbench.experiments.experiment import Experiment
    from workbench.experiments.tuning import Tuner
    from workbench.reporting import formats, scores, terminal, tuning

    data = {"treebank": treebank, "train": train, "test": test, "folds": folds, "seed": seed}
    reading = {"dialect": dialect, "encoding": encoding, "skip_bad": skip_bad, "heads": heads}
    scoring = {"max_length": max_length, "gold_tags": gold_tags, "punctuation": punctuation}
    experiment = (
        Experiment()
        .changed(**data, **reading, **scoring, variants=[variant], splits=splits)
        .self_contained()
    )
    seconds, (start,) = tune_run.parse_budget(budget), experiment.chosen_variants()
    settings, folder = experiment.settings(jobs), out or tune_run.unused_folder()
    with terminal.progress_bar("reading") as progress:
        split = experiment.split()
        if suggest:
            table = tuning.suggestions_table(
                Tuner(split.train, start, settings, False).suggestions(top)
            )
        else:
            results = tune_run.TunedFolder(folder, experiment, force)
            results.claim()
            tuner, report = tune_run.tune(
                split,
                start,
                settings,
                not no_english,
                seconds,
                results.write,
                progress,
            )
    if suggest:
        options.emit(
            formats.as_json({"suggestions": table.records}) if as_json else terminal.rendered(table)
        )
        return
    steps, name = tuning.steps_table(tuner), tuner.tuned.variant.name
    if as_json:
        found = {"variant": name, "splits": str(folder / "splits.toml"), "steps": steps.records}
        options.emit(formats.as_json(found | {"trials": tuner.tuned.trials} | report.to_json()))
    else:
        terminal.show(
            steps, scores.ablation_table(report), f"The variant and its splits are in {folder}."
        )
