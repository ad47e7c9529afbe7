from typing import Annotated

from typer import Option

from workbench.cli import common
from workbench.experiments.experiment import FEATURES_HELP, SPLITS_HELP


def run(
    splits: Annotated[list[str] | None, Option(metavar="FILE", help=SPLITS_HELP)] = None,
    features: Annotated[list[str] | None, Option(metavar="FILE", help=FEATURES_HELP)] = None,
    atoms: Annotated[bool, Option("--atoms", help="List what templates are made of.")] = False,
    as_json: common.Json = False,
) -> None:
    """List the items and presets that variants are made of."""
    from workbench.models.variant_strings import describe_items, read_own_options
    from workbench.reporting import formats, terminal
    from workbench.reporting.atoms import atoms_text
    from workbench.reporting.table import Column, Table

    if atoms:
        common.emit(atoms_text(as_json))
        return
    items = describe_items(read_own_options([*(splits or ()), *(features or ())]))
    if as_json:
        common.emit(formats.as_json({"items": items}))
        return
    how = (
        "A variant is items with commas between, applied left to right, as in v=2,h=1,tag-parent. "
        "no-NAME takes an item back. The defaults are v=1,h=inf,binarize=right."
    )
    columns = [Column("usage", "item"), Column("description", "meaning")]
    terminal.show(Table("", columns, items), how)
