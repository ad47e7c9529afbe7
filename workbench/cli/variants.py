from workbench.cli import options


def run(splits: options.Splits = None, as_json: options.Json = False) -> None:
    """List the items and presets that variants are made of."""
    from workbench.reporting import formats, terminal
    from workbench.reporting.table import Column, Table
    from workbench.transforms.splits import read_splits
    from workbench.transforms.variant import describe_items

    items = describe_items(read_splits(splits or ()))
    if as_json:
        options.emit(formats.as_json({"items": items}))
        return
    how = (
        "A variant is items with commas between, applied left to right, as in v=2,h=1,tag-parent. "
        "no-NAME takes an item back. The defaults are v=1,h=inf,binarize=right."
    )
    columns = [Column("usage", "item"), Column("description", "meaning")]
    terminal.show(Table("", columns, items), how)
