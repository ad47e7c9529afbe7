from enum import StrEnum
from typing import Annotated

from typer import Argument, Exit, Option

from workbench.cli import common


class Export(StrEnum):
    text = "text"
    nltk = "nltk"
    csv = "csv"


def run(
    model: common.ModelPath,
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
    output: common.Output = None,
    force: common.Force = False,
    as_json: common.Json = False,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The file's encoding.  [default: detected]")
    ] = None,
) -> None:
    """Show, check, convert or export a grammar."""
    from workbench.api.grammar import converted, exported, plain_rules
    from workbench.models.grammar.written import checks
    from workbench.models.model_file import load_model
    from workbench.problems import UsageError
    from workbench.reporting import grammar as views

    if export and as_json:
        raise UsageError("choose one of --export and --json")
    if symbol is not None and (check or export in (Export.text, Export.nltk)):
        raise UsageError(
            "--check, --export text and --export nltk work on the whole grammar; leave out the "
            f"symbol {symbol}"
        )
    loaded, shown_steps = converted(load_model(model, encoding), normalize, cnf or steps)
    findings = checks.check(plain_rules(loaded)) if check else []
    if check:
        text = views.findings_text(findings, str(model), as_json)
    elif export or ((normalize or cnf or steps) and not as_json and symbol is None):
        text = (shown_steps if steps else "") + exported(loaded, export or Export.text, symbol)
    else:
        text = common.for_output(views.description(loaded, symbol, top, as_json), output)
    common.emit_to(output, text, "a grammar's listing", force)
    if findings:
        raise Exit(1)
