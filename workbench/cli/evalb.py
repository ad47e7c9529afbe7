import sys
from typing import Annotated

from typer import Argument

# EVALB's options apply in the order given, which only a parser of our own can keep.
CONTEXT = {"ignore_unknown_options": True}


def run(
    arguments: Annotated[
        list[str] | None, Argument(metavar="[-p PRM] [-e N] [-c N] GOLD TEST", hidden=True)
    ] = None,
) -> None:
    """Score as EVALB does, with its flags and report.

    -p names a parameter file, -e the number of errors to allow, -c the cut-off length. GOLD and
    TEST have one tree a line.
    """
    from workbench.formats.text import lines_of, read_for_comparing
    from workbench.problems import WorkbenchError, notice
    from workbench.reporting import evalb as report
    from workbench.scoring.brackets.evalb import Message, Result, Status, evaluate
    from workbench.scoring.brackets.evalb_parameters import parse_arguments

    parameters, *paths = parse_arguments(arguments or [])
    gold, test = map(lines_of, read_for_comparing(paths))
    if parameters.debug:
        notice("EVALB's debugging listing is not printed; `workbench errors` shows the brackets")
    print(report.HEADER)
    rows: list[Result] = []
    messages = 0
    for item in evaluate(gold, test, parameters):
        if isinstance(item, Message):
            print(f"{item.line} : {item.text}", file=sys.stderr)
            if (messages := messages + 1) > parameters.max_error + 1:
                sys.stdout.write(report.sentence_lines(rows))
                raise WorkbenchError(
                    "too many errors (-e raises the limit); `workbench eval` scores every sentence"
                )
        else:
            rows.append(item)
    print(report.sentence_lines(rows) + report.totals(rows, parameters.cutoff_len))
    if left_out := len(gold) - sum(row.status == Status.VALID for row in rows):
        notice(
            f"these totals leave out {left_out:,} of {len(gold):,} sentences; "
            "`workbench eval` scores every one"
        )
