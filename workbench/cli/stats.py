from dataclasses import replace
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


def run(
    path: Annotated[str, Argument(metavar="PATH", help="Trees: a file, a folder or a name.")],
    second: Annotated[
        str | None,
        Argument(metavar="[SECOND]", help="More trees, whose new words and rules to count."),
    ] = None,
    check: Annotated[bool, Option("--check", help="List likely slips of annotation.")] = False,
    table: options.Tables = None,
    top: options.Top = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Count what a treebank holds, or check it."""
    from workbench.problems import UsageError
    from workbench.reporting import formats, stats, terminal
    from workbench.reporting.dependencies import conll_report
    from workbench.reporting.report import View
    from workbench.trees.conll import is_conll, read_conll
    from workbench.trees.reader import read_corpus
    from workbench.trees.slips import find_slips
    from workbench.trees.splits import named_parts
    from workbench.trees.stats import Inventory

    view = View(table or (), top, as_json, as_csv)
    reading = options.reading(dialect, encoding, skip_bad)
    if is_conll(path, encoding):
        if second:
            raise UsageError("stats takes one CoNLL path; `workbench eval` compares two")
        conll_report(read_conll(path, encoding)).print(
            replace(view, tables=["faults"]) if check else view
        )
        return
    if second is not None:
        parts = [read_corpus([each], reading) for each in (path, second)]
    else:
        parts = (check and named_parts(path, reading)) or [read_corpus([path], reading)]
    if not check:
        stats.stats_report(Inventory(parts[0]), Inventory(parts[1]) if second else None).print(view)
    elif as_json:
        options.emit(formats.as_json({"slips": stats.slip_records(find_slips(parts))}))
    elif as_csv:
        keys = "kind", "file", "line", "detail"
        options.emit(formats.as_csv(stats.slip_records(find_slips(parts)), keys))
    else:
        options.emit(terminal.visible(stats.slip_lines(find_slips(parts))))
