from pathlib import Path
from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    paths: options.Paths,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The file to write.")],
    variant: Annotated[
        str | None,
        Option(metavar="V", help="See `workbench variants`.  [default: v=2,h=2,tag-parent]"),
    ] = None,
    splits: options.Splits = None,
    heads: options.Heads = None,
    jobs: options.Jobs = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Estimate a grammar from trees and save it."""
    from workbench.models.kinds import TrainingData
    from workbench.models.store import save_model
    from workbench.problems import counted, notice
    from workbench.reporting.terminal import progress_bar
    from workbench.transforms.splits import read_splits
    from workbench.transforms.variant import DEFAULT_VARIANT, parse_variant
    from workbench.trees.heads import read_head_rules
    from workbench.trees.reader import read_corpus

    chosen = parse_variant(
        DEFAULT_VARIANT if variant is None else variant, read_splits(splits or ())
    )
    rules = read_head_rules(heads)
    with progress_bar(f"{chosen.name}: training") as progress:
        corpus = read_corpus(paths, options.reading(dialect, encoding, skip_bad))
        model = TrainingData(corpus, rules).train(chosen, jobs, progress)
    save_model(model, output)
    sizes = model.sizes()
    notice(
        f"wrote {output}: {chosen.name} from {counted(model.provenance.trees, 'tree')}, "
        f"with {counted(sizes['symbols'], 'symbol')} and {counted(sizes['rules'], 'rule')}"
    )
