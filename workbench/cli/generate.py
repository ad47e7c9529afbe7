from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    model: options.ModelPath,
    count: Annotated[int, Option("--count", "-n", min=0, metavar="N", help="How many.")] = 10,
    trees: Annotated[bool, Option("--trees", help="Print trees, not sentences.")] = False,
    max_length: Annotated[
        int, Option(min=1, max=10_000, metavar="N", help="Draw again if a sentence is longer.")
    ] = 40,
    seed: options.Seed = 0,
) -> None:
    """Draw random sentences from a grammar."""
    from itertools import islice

    from workbench.models.store import load_model
    from workbench.models.written.generate import generate
    from workbench.transforms.notation import restore
    from workbench.trees.write import one_line, tokens

    loaded = load_model(model)
    for tree in islice(generate(loaded.written(), seed, max_length), count):
        print(
            one_line(tree if loaded.kind == "written" else restore(tree)) if trees else tokens(tree)
        )
