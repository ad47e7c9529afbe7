from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


def run(
    gold: options.Gold,
    tests: Annotated[
        list[str], Argument(metavar="TEST...", help="Parsers' outputs. The first is the baseline.")
    ],
    table: options.Tables = None,
    top: options.Top = None,
    html: options.Html = None,
    force: options.Force = False,
    max_length: options.MaxLength = 0,
    seed: Annotated[
        int | None, Option(min=0, metavar="N", help="For resampling.  [default: the run's, or 0]")
    ] = None,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    dependencies: options.Dependencies = False,
    heads: options.Heads = None,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Compare parsers' outputs: scores, fixes and breaks."""
    from workbench.reporting import errors, terminal
    from workbench.reporting.report import View
    from workbench.scoring.comparison import compare_files

    view = View(table or (), top, as_json, as_csv)
    reading = options.reading(dialect, encoding, skip_bad, punctuation)
    with terminal.progress_bar("comparing"):
        comparison = compare_files(gold, tests, reading, max_length, seed, dependencies, heads)
        report = errors.compare_report(comparison)
    if html:
        options.write_report(comparison, html, force)
    report.print(view)
