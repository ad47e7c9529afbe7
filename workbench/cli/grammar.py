from enum import StrEnum
from typing import Annotated

from typer import Argument, Exit, Option

from workbench.cli import options


class Export(StrEnum):
    text = "text"
    nltk = "nltk"
    csv = "csv"


def run(
    model: options.ModelPath,
    symbol: Annotated[
        str | None,
        Argument(metavar="[SYMBOL]", help="Show the rules of a symbol (NP^S) or category (NP)."),
    ] = None,
    top: Annotated[int, Option(min=0, metavar="N", help="Rules to show; 0 is all.")] = 20,
    check: Annotated[
        bool, Option("--check", help="List useless symbols, cycles and wrong sums; exit 1 if any.")
    ] = False,
    normalize: Annotated[
        bool, Option("--normalize", help="Make each symbol's probabilities sum to 1.")
    ] = False,
    cnf: Annotated[bool, Option("--cnf", help="Convert to Chomsky normal form.")] = False,
    steps: Annotated[bool, Option("--steps", help="With --cnf, show each step's changes.")] = False,
    export: Annotated[
        Export | None, Option(help="Write every rule. text loads back; nltk is for NLTK.")
    ] = None,
    output: options.Output = None,
    force: options.Force = False,
    as_json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Show, check, convert or export a grammar."""
    from workbench.models.store import load_model
    from workbench.models.written import checks
    from workbench.problems import UsageError
    from workbench.reporting import grammar as views

    if export and as_json:
        raise UsageError("choose one of --export and --json")
    if symbol is not None and (check or export in (Export.text, Export.nltk)):
        raise UsageError("--check and --export text or nltk are for the whole grammar")
    loaded, shown_steps = views.converted(load_model(model, encoding), normalize, cnf or steps)
    findings = checks.check(loaded.written()) if check else []
    if check:
        text = views.findings_text(findings, str(model), as_json)
    elif export or ((normalize or cnf or steps) and not as_json and symbol is None):
        text = shown_steps * steps + views.exported(loaded, export or Export.text, symbol)
    else:
        text = options.for_output(views.description(loaded, symbol, top, as_json), output)
    options.emit_to(output, text, "a grammar's listing", force)
    if findings:
        raise Exit(1)
