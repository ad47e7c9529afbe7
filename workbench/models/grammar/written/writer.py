"""Writing a grammar as text, for this product's reader or for NLTK's."""

import re
from dataclasses import replace

import numpy as np

from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.problems import WorkbenchError, listed, notice

_NAMES = {
    **{",": "COMMA", ".": "PERIOD", ":": "COLON", "$": "DOLLAR", "#": "HASH"},
    **{"``": "OPEN_QUOTE", "''": "CLOSE_QUOTE"},
}


def part_text(part: Part) -> str:
    if isinstance(part, str):
        return part
    if "'" in part.text and '"' in part.text:
        return f"“{part.text}”"
    return f'"{part.text}"' if "'" in part.text else f"'{part.text}'"


def rule_text(rule: Rule, arrow: str = "→") -> str:
    return f"{rule.symbol} {arrow} {' '.join(map(part_text, rule.parts)) or 'ε'}"


def rule_line(rule: Rule, is_probabilistic: bool) -> str:
    """NLTK reads no exponents, and no ε."""
    number = np.format_float_positional(rule.probability, 15, fractional=False, trim="0")
    return " ".join(
        [
            rule.symbol,
            "->",
            *map(part_text, rule.parts),
            *([f"[{number}]"] if is_probabilistic else []),
        ]
    )


def written_text(grammar: Cfg) -> str:
    rules = (rule for symbol in grammar.symbols for rule in grammar.rules_of.get(symbol, ()))
    lines = [rule_line(rule, grammar.is_probabilistic) for rule in rules]
    return "\n".join([f"%start {grammar.start}", *lines]) + "\n"


def unused_name(wanted: str, taken: set[str]) -> str:
    """Adds the name to those taken."""
    name = wanted
    number = 1
    while name in taken:
        name = f"{wanted}_{(number := number + 1)}"
    taken.add(name)
    return name


def plain_name(symbol: str) -> str:
    """A name of only the characters that NLTK allows."""
    name = _NAMES.get(symbol) or re.sub(r"[^\w/^<>-]", "_", symbol.replace("$", "S"))
    return name.replace("->", "-_>") if re.match(r"\w", name) else "_" + name


def with_plain_names(grammar: Cfg) -> Cfg:
    taken = {symbol for symbol in grammar.symbols if plain_name(symbol) == symbol}
    changed = [symbol for symbol in grammar.symbols if symbol not in taken]
    names: dict[Part, Part] = {symbol: unused_name(plain_name(symbol), taken) for symbol in changed}
    if changed:
        pairs = [f"{old} as {names[old]}" for old in changed]
        notice(f"renamed what NLTK cannot read: {listed(pairs, 3)}")
    rules = [
        rule._replace(
            symbol=str(names.get(rule.symbol, rule.symbol)),
            parts=tuple(names.get(p, p) for p in rule.parts),
        )
        for rule in grammar.rules
    ]
    return replace(grammar, start=str(names.get(grammar.start, grammar.start)), rules=rules)


def nltk_text(grammar: Cfg) -> str:
    for symbol, rules in grammar.rules_of.items() if grammar.is_probabilistic else ():
        if abs((total := sum(rule.probability for rule in rules)) - 1) >= 0.01:
            raise WorkbenchError(
                f"NLTK would refuse {symbol}, which sums to {total:g}; add --normalize"
            )
    if awkward := sorted(word for word in grammar.words if "'" in word and '"' in word):
        notice(f"NLTK reads no word with both quotes, so \" became '' in {listed(awkward)}")
    words: dict[Part, Part] = {Word(word): Word(word.replace('"', "''")) for word in awkward}
    rules = [
        rule._replace(parts=tuple(words.get(part, part) for part in rule.parts))
        for rule in grammar.rules
    ]
    return written_text(with_plain_names(grammar.with_rules(rules)))
