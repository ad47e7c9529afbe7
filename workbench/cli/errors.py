from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    gold: options.Gold,
    test: options.Test,
    table: options.Tables = None,
    top: options.Top = None,
    examples: Annotated[
        int | None, Option(min=1, metavar="N", help="Show N sentences: the worst, unless chosen.")
    ] = None,
    kind: Annotated[
        str | None, Option("--class", metavar="NAME", help="Show examples of an error class.")
    ] = None,
    label: Annotated[
        str | None, Option("--label", metavar="LABEL", help="Show examples with this label wrong.")
    ] = None,
    sentence: Annotated[
        list[int] | None, Option(min=1, metavar="N", help="Show this sentence; may be repeated.")
    ] = None,
    trees: options.Drawn = False,
    html: options.Html = None,
    force: options.Force = False,
    max_length: options.MaxLength = 0,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    dependencies: options.Dependencies = False,
    heads: options.Heads = None,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Say what a parser got wrong, with examples."""
    from workbench.reporting import errors, terminal
    from workbench.reporting.examples import print_examples
    from workbench.reporting.report import View
    from workbench.scoring.comparison import compare_files
    from workbench.scoring.error_classes import class_named
    from workbench.trees.unmatched import report_absent

    view, wanted_class = View(table or (), top, as_json, as_csv), kind and class_named(kind)
    reading = options.reading(dialect, encoding, skip_bad, punctuation)
    with terminal.progress_bar("analysing"):
        comparison = compare_files(gold, [test], reading, max_length, None, dependencies, heads)
        (diagnosis,) = comparison.diagnoses
    if label:
        report_absent("--label", [label], [row["label"] for row in diagnosis.labels()], "bracket")
    if html:
        options.write_report(comparison, html, force)
    if sentence:
        print_examples(
            [diagnosis.cases[comparison.scorer.position(n)] for n in sentence], trees, view
        )
    elif examples or kind or label or trees:
        print_examples(diagnosis.worst(wanted_class, label)[: examples or 5], trees, view)
    else:
        errors.errors_report(diagnosis, comparison.scorer).print(view)
