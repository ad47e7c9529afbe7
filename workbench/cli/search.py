from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


def run(
    pattern: Annotated[
        str, Argument(metavar="PATTERN", help="A tgrep pattern, such as 'NP < PP'.")
    ],
    paths: options.Paths,
    count: Annotated[bool, Option("--count", help="Print only the number of matches.")] = False,
    words: Annotated[bool, Option("--words", help="Print the words of each match.")] = False,
    cleaned: Annotated[
        bool, Option("--clean", help="Remove function tags and empty elements first.")
    ] = False,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Find subtrees with a tgrep pattern."""
    from workbench.reporting import formats
    from workbench.trees.reader import read_corpus
    from workbench.trees.search import MATCH_KEYS, search
    from workbench.trees.tgrep.pattern import Pattern

    compiled = Pattern(pattern)
    corpus = read_corpus(paths, options.reading(dialect, encoding, skip_bad))
    matches = search(compiled, corpus, cleaned)
    if as_json:
        found = list(matches)
        options.emit(formats.as_json({"count": len(found)} | ({} if count else {"matches": found})))
    elif as_csv:
        options.emit(formats.as_csv(list(matches), MATCH_KEYS))
    elif count:
        print(sum(1 for _ in matches))
    else:
        for match in matches:
            print(f"{match['file']}:{match['line']}: {match['words' if words else 'tree']}")
