from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


class Export(StrEnum):
    text = "text"
    csv = "csv"


def run(
    model: options.ModelPath,
    symbol: Annotated[
        str | None,
        Argument(metavar="[SYMBOL]", help="Show the rules of a symbol (NP^S) or category (NP)."),
    ] = None,
    top: Annotated[int, Option(min=0, metavar="N", help="Rules to show; 0 is all.")] = 20,
    export: Annotated[
        Export | None, Option(help="Write every rule, with its count and probability.")
    ] = None,
    output: options.Output = None,
    as_json: options.Json = False,
) -> None:
    """Show a grammar's sizes or rules, or export it."""
    from workbench.models.store import load_model
    from workbench.problems import UsageError
    from workbench.reporting import formats, grammar, terminal

    if export and as_json:
        raise UsageError("choose one of --export and --json")
    if output and not (export or as_json):
        raise UsageError("--output needs --export or --json")
    loaded = load_model(model)
    rules = loaded.rules(symbol) if export or symbol is not None else []
    if export:
        text = (
            formats.as_csv(rules) if export == Export.csv else grammar.grammar_text(loaded, rules)
        )
        options.emit(text, output)
    elif as_json:
        shown = {"rules": rules} if symbol else grammar.grammar_summary(loaded)
        learned = loaded.subsymbols(symbol)
        options.emit(formats.as_json(shown | ({"subsymbols": learned} if learned else {})), output)
    elif symbol:
        hierarchy = grammar.hierarchy_tables(loaded.subsymbols(symbol))
        terminal.show(*hierarchy, grammar.rules_table(rules, symbol, top))
    else:
        terminal.show(grammar.sizes_table(loaded), *grammar.split_counts(loaded.subsymbols()))
