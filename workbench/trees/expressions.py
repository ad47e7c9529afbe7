"""Users' regular expressions, none of which may search for ever."""

import re
from collections.abc import Callable
from functools import lru_cache, partial
from importlib import import_module
from typing import Any

from workbench.problems import UsageError, excerpt

Search = Callable[[str], "re.Match[str] | None"]

_SECONDS = 2.0  # for one word or label

# Only a repeated group, or many repetitions, can backtrack for long. Java's \p{Lu} needs `regex`.
_FOR_REGEX = re.compile(r"\)[*+{]|(?:[*+{][^*+{]*){4}|\\[pP]\{")


def searcher(expression: str, ignores_case: bool = False) -> Search:
    """Each text is searched once, since a treebank has few distinct ones."""
    # Unlike `re`, `regex` can be given a time limit.
    engine: Any = import_module("regex") if _FOR_REGEX.search(expression) else re
    try:
        search = engine.compile(expression, engine.IGNORECASE if ignores_case else 0).search
    except (engine.error, OverflowError, RecursionError) as error:
        raise UsageError(f"/{excerpt(expression)}/ is not a regular expression: {error}") from error
    if engine is not re:
        search = partial(_in_time, search, expression)
    return lru_cache(maxsize=1 << 17)(search)


def _in_time(search: Callable[..., Any], expression: str, text: str) -> Any:
    try:
        return search(text, timeout=_SECONDS)
    except TimeoutError as error:
        raise UsageError(
            f"stopped /{excerpt(expression)}/, which takes too long on '{excerpt(text)}'; avoid a "
            "repetition inside a repetition, as in (a+)+"
        ) from error


def first_group(found: "re.Match[str] | None") -> str:
    """An expression without groups gives all that it matches."""
    return (found[1 if found.re.groups else 0] or "") if found else ""
