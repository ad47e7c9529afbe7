"""Two forms of weighted grammar that courses hand out. Words need no quotes.

0.5  NP  Det Noun        the weight first, and no arrow; weights need not sum to 1
NP -> Det Noun ; 0.5     with a line such as `S ; 1.0` for the start symbol
"""

import re
from collections import defaultdict
from collections.abc import Container
from typing import NamedTuple

from workbench.formats.text import lines_of, split_tokens
from workbench.formats.writing import escape_brackets
from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.problems import WorkbenchError, excerpt

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?"
_WEIGHT_FIRST = re.compile(
    rf"(?P<weight>{_NUMBER})\s+(?P<symbol>\S+)\s++(?!-+>|=+>|::=|→)(?P<parts>.+?)(?:\s+#.*)?"
)
_WEIGHT_LAST = re.compile(
    rf"(?P<symbol>\S+)(?:\s+-+>\s+(?P<parts>.+?))?\s*;\s*(?P<weight>{_NUMBER})(?:\s+#.*)?"
)
_EXAMPLES = {_WEIGHT_FIRST: "0.5 NP Det Noun", _WEIGHT_LAST: "NP -> Det Noun ; 0.5"}


class _Line(NamedTuple):
    number: int
    symbol: str
    parts: list[str]
    weight: float


def _rule_lines(text: str) -> list[tuple[int, str]]:
    lines = enumerate(map(str.strip, lines_of(text)), 1)
    return [(number, line) for number, line in lines if line and not line.startswith("#")]


def weighted_form(text: str) -> re.Pattern[str] | None:
    """The form that most lines have, if any."""
    lines = [line for _, line in _rule_lines(text)]
    for form in (_WEIGHT_LAST, _WEIGHT_FIRST):
        if 2 * sum(bool(form.fullmatch(line)) for line in lines) > len(lines):
            return form
    return None


def read_weighted(text: str, name: str, form: re.Pattern[str]) -> Cfg:
    lines = []
    for number, written in _rule_lines(text):
        found = form.fullmatch(written)
        if not found or " | " in written:
            raise WorkbenchError(
                f"{name}:{number}: expected a rule such as {_EXAMPLES[form]}, "
                f"found '{excerpt(written)}'"
            )
        parts = split_tokens(found["parts"] or "")
        lines.append(_Line(number, found["symbol"], parts, float(found["weight"])))
    starts = [line for line in lines if not line.parts]
    lines = [line for line in lines if line.parts]
    totals: dict[str, float] = defaultdict(float)
    for line in lines:
        totals[line.symbol] += line.weight
    for line in starts:
        if line.symbol not in totals or line is not starts[0]:
            raise WorkbenchError(
                f"{name}:{line.number}: a grammar has one start symbol, which must have rules"
            )
    rules = []
    for line in lines:
        whole = totals[line.symbol] if form is _WEIGHT_FIRST else 1
        expansion = tuple(_part(token, line, totals) for token in line.parts)
        rules.append(Rule(line.symbol, expansion, line.weight / (whole or 1), line.number))
    start = starts[0].symbol if starts else "ROOT" if "ROOT" in totals else lines[0].symbol
    return Cfg(name, start, [], is_probabilistic=True).with_rules(rules)


def _part(token: str, line: _Line, symbols: Container[str]) -> Part:
    """In `. -> .`, the second is a word."""
    if token in symbols and line.parts != [line.symbol]:
        return token
    if len(token) > 2 and token[0] == token[-1] == '"':
        token = token[1:-1]
    return Word(escape_brackets(token))
