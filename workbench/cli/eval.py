from typing import Annotated, Any

from typer import Argument

from workbench.api.options import EvalOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(EvalOptions)
def run(
    gold: Annotated[str, Argument(metavar="GOLD", help="The gold trees: a file or folder.")],
    test: Annotated[str, Argument(metavar="TEST", help="A parser's trees for the same sentences.")],
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Score parses against gold trees, or two CoNLL files."""
    from workbench.api.score import scores
    from workbench.reporting import formats, terminal

    result = scores(gold, test, checked(EvalOptions, options))
    if as_csv:
        common.emit(formats.as_csv(result.summary.get("slices") or [_flat(result.summary)]))
    elif as_json:
        common.emit(formats.as_json(result.summary))
    else:
        terminal.show(*result.tables)


def _flat(summary: dict[str, Any]) -> dict[str, Any]:
    flat = dict(summary)
    for point in flat.pop("oracle", ()):
        flat[f"oracle_f1_at_{point['k']}"] = point["f1"]
    for row in flat.pop("function_tags", ()):
        flat[f"functions_f1_of_{row['function_tag']}"] = row["f1"]
    for row in flat.pop("empty_kinds", ()):
        flat[f"empty_f1_of_{row['element']}"] = row["f1"]
    return flat
