from typing import Annotated

from typer import Argument, Option

from workbench.cli import common
from workbench.experiments.experiment import FEATURES_HELP, SPLITS_HELP

_HOW = (
    "A variant is items with commas between, applied left to right, as in v=2,h=1,tag-parent. "
    "no-NAME takes an item back. The defaults are v=1,h=inf,binarize=right. "
    "`workbench variants NAME` shows one item whole, or a model with its groups of features."
)


def run(
    name: Annotated[
        str | None,
        Argument(metavar="[NAME]", help="Show one item, or a kind of model with all its items."),
    ] = None,
    splits: Annotated[list[str] | None, Option(metavar="FILE", help=SPLITS_HELP)] = None,
    features: Annotated[list[str] | None, Option(metavar="FILE", help=FEATURES_HELP)] = None,
    atoms: Annotated[bool, Option("--atoms", help="List what templates are made of.")] = False,
    as_json: common.Json = False,
) -> None:
    """List the items and presets that variants are made of."""
    from workbench.reporting import formats, terminal
    from workbench.reporting.atoms import atoms_text
    from workbench.reporting.table import Column, Table
    from workbench.variants.item_list import (
        FEATURES,
        describe_items,
        in_groups,
        items_named,
        with_short_usage,
    )
    from workbench.variants.strings import all_options, read_own_options

    if atoms:
        common.emit(atoms_text(as_json))
        return
    own = read_own_options([*(splits or ()), *(features or ())])
    items = describe_items(own, name)
    if name:
        items = items_named(name, items)
    if as_json:
        common.emit(formats.as_json({"items": items}))
        return
    groups = in_groups(list(map(with_short_usage, items)), own_first=name or "")
    columns = [Column("usage", ""), Column("description", "")]
    if not name:
        del groups[FEATURES]
        terminal.show(*(Table(title, columns, each) for title, each in groups.items()), _HOW)
    elif len(items) > 1:
        terminal.show(*(Table(title, columns, each) for title, each in groups.items()))
    else:
        (item,) = items
        option = (all_options() | own).get(item["name"])
        lines = [item["usage"], item["description"]]
        if item["models"]:
            lines.append(f"It goes with: {item['models'].replace(' ', ', ')}.")
        if option and option.templates:
            lines += ["Its templates:", *(f"  {template}" for template in option.templates)]
        terminal.show("\n".join(lines))
