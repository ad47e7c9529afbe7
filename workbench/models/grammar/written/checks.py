"""What is probably not as a grammar's author meant it."""

from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from workbench.models.grammar.shared.cfg import Cfg
from workbench.problems import suggestion

_TOLERANCE = 1e-6


class Finding(NamedTuple):
    line: int
    kind: str
    symbol: str
    detail: str


def undefined(grammar: Cfg) -> Iterator[Finding]:
    first_use = {child: rule.line for rule in reversed(grammar.rules) for child in rule.children}
    for symbol in grammar.symbols:
        if symbol not in grammar.rules_of:
            hint = suggestion(symbol, grammar.rules_of) or " If it is a word, quote it."
            yield Finding(first_use[symbol], "undefined", symbol, f"{symbol} has no rule.{hint}")


def wrong_sums(grammar: Cfg) -> Iterator[Finding]:
    for symbol, rules in grammar.rules_of.items() if grammar.is_probabilistic else ():
        if abs((total := sum(rule.probability for rule in rules)) - 1) > _TOLERANCE:
            detail = f"{symbol} sums to {total:.7g}, not 1; `grammar --normalize` mends that"
            yield Finding(rules[0].line, "sum", symbol, detail)


def _useless(grammar: Cfg) -> Iterator[Finding]:
    for symbol, (rule, *_) in grammar.rules_of.items():
        if symbol not in grammar.reachable:
            yield Finding(
                rule.line, "unreachable", symbol, f"no derivation from {grammar.start} has {symbol}"
            )
        if symbol not in grammar.productive:
            yield Finding(
                rule.line, "unproductive", symbol, f"no derivation from {symbol} ends in words"
            )


def _cycles(grammar: Cfg) -> Iterator[Finding]:
    """A rule whose other parts can all be empty counts as unary."""
    lines: dict[str, dict[str, int]] = {}
    for rule in grammar.rules:
        solid = [part for part in rule.parts if part not in grammar.nullable]
        for child in rule.children:
            if solid in ([], [child]):
                lines.setdefault(rule.symbol, {})[child] = rule.line
    while True:
        try:
            TopologicalSorter(lines).prepare()
            return
        except CycleError as error:
            cycle = error.args[1][::-1]
        line = min(lines[parent].pop(child) for parent, child in pairwise(cycle))
        yield Finding(
            line, "unary cycle", cycle[0], f"{' → '.join(cycle)} gives infinitely many parses"
        )


def check(grammar: Cfg) -> list[Finding]:
    return sorted(
        [*undefined(grammar), *_useless(grammar), *_cycles(grammar), *wrong_sums(grammar)]
    )
