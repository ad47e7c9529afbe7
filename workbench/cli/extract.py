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
    force: options.Force = False,
    splits: options.Splits = None,
    heads: options.Heads = None,
    jobs: options.Jobs = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Estimate a grammar from trees and save it."""
    from workbench.models.kinds import TrainingData
    from workbench.models.store import MODEL_FILE, model_bytes
    from workbench.outputs import OutputFile
    from workbench.problems import counted, notice
    from workbench.reporting.terminal import progress_bar
    from workbench.transforms.idle import report_idle_settings, report_unused_splits
    from workbench.transforms.splits import read_splits
    from workbench.transforms.variant import DEFAULT_VARIANT, parse_variant
    from workbench.trees.heads import read_head_rules
    from workbench.trees.reader import read_corpus

    own = read_splits(splits or ())
    chosen = parse_variant(DEFAULT_VARIANT if variant is None else variant, own)
    report_unused_splits(own, [chosen])
    rules = read_head_rules(heads)
    model_file = OutputFile(output, MODEL_FILE, force)
    with progress_bar(f"{chosen.name}: training") as progress:
        corpus = read_corpus(paths, options.reading(dialect, encoding, skip_bad))
        model_file.check()
        data = TrainingData(corpus, rules)
        report_idle_settings([chosen], rules, data.trees)
        model = data.train(chosen, jobs, progress)
    model_file.write(model_bytes(model))
    sizes = model.sizes()
    notice(
        f"wrote {output}: {chosen.name} from {counted(model.provenance.trees, 'tree')}, "
        f"with {counted(sizes['symbols'], 'symbol')} and {counted(sizes['rules'], 'rule')}"
    )
