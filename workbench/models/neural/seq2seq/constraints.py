"""Which symbols may come next in a sentence that has given brackets."""

from collections.abc import Sequence

from workbench.models.neural.seq2seq.symbols import CLOSE, FIRST_OPENING, OpenPhrase, Prefix
from workbench.trees.sentence import GivenBracket

Unmet = tuple[GivenBracket, ...]  # the given brackets that no phrase has yet closed as


def forbidden(
    prefix: Prefix, unmet: Unmet, categories: Sequence[str], most_openings: int
) -> list[bool]:
    """For each symbol, it says whether that would lose a bracket."""
    must_close = any(bracket.end == prefix.words for bracket in unmet)
    to_open = _not_open(unmet, prefix.words, prefix.phrase, categories)
    after_closing = still_unmet(prefix, CLOSE, unmet, categories)
    must_stay = _not_open(after_closing, prefix.phrase.start, prefix.phrase.parent, categories)
    openings = [must_close] * len(categories)
    if to_open and not must_close and prefix.openings + len(to_open) >= most_openings:
        openings = [not to_open[0].fits(category) for category in categories]
    return [must_close or bool(to_open), bool(must_stay), *openings]


def still_unmet(prefix: Prefix, symbol: int, unmet: Unmet, categories: Sequence[str]) -> Unmet:
    phrase = prefix.phrase
    span = phrase.start, prefix.words
    here = [index for index, each in enumerate(unmet) if (each.start, each.end) == span]
    if symbol != CLOSE or not here or not phrase.depth:
        return unmet
    innermost = here[-1]
    if not unmet[innermost].fits(categories[phrase.symbol - FIRST_OPENING]):
        return unmet
    return unmet[:innermost] + unmet[innermost + 1 :]


def _not_open(
    unmet: Unmet, start: int, phrase: OpenPhrase | None, categories: Sequence[str]
) -> list[GivenBracket]:
    """These start there, and have no open phrase of their own in this one or above it."""
    upward = []
    while phrase and phrase.depth and phrase.start == start:
        upward.append(categories[phrase.symbol - FIRST_OPENING])
        phrase = phrase.parent
    waiting = [bracket for bracket in unmet if bracket.start == start]
    for category in reversed(upward):
        if waiting and waiting[0].fits(category):
            del waiting[0]
    return waiting
