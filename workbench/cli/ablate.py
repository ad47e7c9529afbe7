from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


class Part(StrEnum):
    dev = "dev"
    test = "test"


def run(
    treebank: Annotated[
        str | None,
        Argument(
            metavar="[TREEBANK]",
            help="A folder with train/ and dev/, a fetched name such as craft, a wsj/ "
            "folder, or any trees, to be split.  "
            "[default: the bundled sample]",
        ),
    ] = None,
    train: Annotated[list[str] | None, Option(metavar="PATH", help="Trees to train on.")] = None,
    test: Annotated[list[str] | None, Option(metavar="PATH", help="Trees to score on.")] = None,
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
    max_length: options.MaxLength = 40,
    gold_tags: options.GoldTags = False,
    exact: options.Exact = False,
    dependencies: options.Dependencies = False,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write parses, counts and tables here.")
    ] = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    seed: options.Seed = 0,
    splits: options.Splits = None,
    heads: options.Heads = None,
    jobs: options.Jobs = None,
    memory: options.Memory = 3.0,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Train, parse, score and compare grammar variants."""
    from workbench.experiments.ablation import Settings, ablate
    from workbench.models.parsing import Resources
    from workbench.reporting import formats, run_folder, scores, terminal
    from workbench.transforms.plans import chosen_variants, expand_grid
    from workbench.transforms.splits import read_splits
    from workbench.trees.heads import read_head_rules
    from workbench.trees.splits import choose_split

    points = [] if grid is None else expand_grid(grid)
    variants = chosen_variants(
        variant or [], read_splits(splits or ()), grid, cumulative, leave_one_out
    )
    settings = Settings(
        max_length,
        gold_tags,
        exact,
        dependencies,
        seed,
        read_head_rules(heads),
        Resources(jobs, memory),
    )
    reading = options.reading(dialect, encoding, skip_bad, punctuation)
    with terminal.progress_bar("reading") as progress:
        split = choose_split(treebank, train, test, on, seed, reading)
        if out:
            run_folder.claim_folder(out)
        ablation = ablate(split, variants, settings, progress)
    table = scores.ablation_table(ablation)
    matrix = scores.grid_table(ablation.comparison.results, points) if points else None
    if out:
        with terminal.progress_bar("writing the report"):
            run_folder.write_run(out, ablation, table, matrix)
    if as_csv:
        options.emit(formats.as_csv(ablation.comparison.results))
    elif as_json:
        options.emit(formats.as_json(ablation.to_json()))
    else:
        terminal.show(*filter(None, (table, matrix)))
