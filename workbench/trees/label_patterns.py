"""Labels as head rules and dialects name them: whole, with * for any text, or as /a regex/."""

import re
from collections.abc import Iterable
from functools import lru_cache


@lru_cache(maxsize=1 << 12)
def compiled(pattern: str) -> re.Pattern[str]:
    """Raises re.error for a bad expression."""
    if len(pattern) > 2 and pattern[0] == pattern[-1] == "/":
        return re.compile(pattern[1:-1])
    return re.compile(r"\A" + ".*".join(map(re.escape, pattern.split("*"))) + r"\Z")


@lru_cache(maxsize=1 << 16)
def fits(pattern: str, label: str) -> bool:
    return pattern == label or bool(compiled(pattern).search(label))


def fits_any(patterns: Iterable[str], label: str) -> bool:
    return any(fits(pattern, label) for pattern in patterns)
