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
    """Find subtrees with a tgrep pattern."""
    from workbench.api.look import find_matches
    from workbench.corpora.search import MATCH_KEYS
    from workbench.reporting import formats

    matches = find_matches(pattern, paths, checked(SearchOptions, options))
    if as_json:
        found = list(matches)
        common.emit(formats.as_json({"count": len(found)} | ({} if count else {"matches": found})))
    elif as_csv and count:
        common.emit(formats.as_csv([{"count": sum(1 for _ in matches)}]))
    elif as_csv:
        common.emit(formats.as_csv(list(matches), MATCH_KEYS))
    elif count:
        print(sum(1 for _ in matches))
    else:
        for match in matches:
            print(f"{match['file']}:{match['line']}: {match['words' if words else 'tree']}")
