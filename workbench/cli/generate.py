from typing import Annotated

from typer import Option

from workbench.cli import common


def run(
    model: common.ModelPath,
    count: Annotated[int, Option("--count", "-n", min=0, metavar="N", help="How many.")] = 10,
    trees: Annotated[bool, Option("--trees", help="Print trees, not sentences.")] = False,
    max_length: Annotated[
        int, Option(min=1, max=10_000, metavar="N", help="Draw again if a sentence is longer.")
    ] = 40,
    seed: Annotated[int, Option(min=0, metavar="N", help="Seed for all that is random.")] = 0,
) -> None:
    """Draw random sentences from a grammar."""
    from workbench.api.grammar import generated
    from workbench.formats.writing import one_line, tokens
    from workbench.models.model_file import load_model

    for tree in generated(load_model(model), count, max_length, seed):
        print(one_line(tree) if trees else tokens(tree))
