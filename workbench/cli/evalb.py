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
    from workbench.api.evalb import EvalbRun
    from workbench.reporting import evalb as report

    evalb = EvalbRun(arguments or [])
    print(report.HEADER)
    rows = []
    try:
        for row in evalb.results(lambda message: print(message, file=sys.stderr)):
            rows.append(row)
    finally:  # EVALB has printed the sentences before the error that stops it
        sys.stdout.write(report.sentence_lines(rows))
    print(report.totals(rows, evalb.cutoff))
    evalb.report_left_out(rows)
