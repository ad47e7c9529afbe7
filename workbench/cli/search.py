from typing import Annotated, Any

from typer import Argument, Option

from workbench.api.options import SearchOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(SearchOptions)
def run(
    pattern: Annotated[
        str, Argument(metavar="PATTERN", help="A tgrep pattern, such as 'NP < PP'.")
    ],
    paths: common.Paths,
    count: Annotated[bool, Option("--count", help="Print only the number of matches.")] = False,
    words: Annotated[bool, Option("--words", help="Print the words of each match.")] = False,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Find subtrees with a tgrep or Tregex pattern."""
    from workbench.api.look import find_matches
    from workbench.reporting import formats
    from workbench.reporting.report import SLICES, Report, View
    from workbench.reporting.table import Table

    result = find_matches(pattern, paths, checked(SearchOptions, options))
    if isinstance(result, Table):
        first_way = [row for row in result.records if row["by"] == options["by"][0]]
        total = {"count": sum(row["count"] for row in first_way)}
        Report({SLICES: result}, {SLICES: 0}, total).print(View((), None, as_json, as_csv))
        return
    keys, matches = result
    if as_json:
        found = list(matches)
        common.emit(formats.as_json({"count": len(found)} | ({} if count else {"matches": found})))
    elif as_csv and count:
        common.emit(formats.as_csv([{"count": sum(1 for _ in matches)}]))
    elif as_csv:
        common.emit(formats.as_csv(list(matches), keys))
    elif count:
        print(sum(1 for _ in matches))
    else:
        for match in matches:
            print(f"{match['file']}:{match['line']}: {match['words' if words else 'tree']}")
