"""Strict Chomsky normal form, by steps that each keep every sentence's probability.

Long rules are cut before empty ones are removed, which keeps the grammar from growing
exponentially (Lange and Leiß 2009).
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from workbench.chart.rules import Rules
from workbench.chart.sums.layout import unary_chains
from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.models.grammar.written.writer import plain_name, unused_name
from workbench.problems import WorkbenchError


def own_start(grammar: Cfg) -> Cfg:
    """A start symbol that is on no right side"""
    if all(grammar.start not in rule.parts for rule in grammar.rules):
        return grammar
    start = unused_name(f"{grammar.start}0", set(grammar.symbols))
    return replace(grammar, start=start, rules=[Rule(start, (grammar.start,)), *grammar.rules])


def words_alone(grammar: Cfg) -> Cfg:
    """A symbol for each word that shares a right side"""
    taken = set(grammar.symbols)
    names = dict[Word, str]()

    def symbol_for(part: Part) -> str:
        if isinstance(part, Word) and part not in names:
            names[part] = unused_name(f"W_{plain_name(part.text).lstrip('_')}", taken)
        return names[part] if isinstance(part, Word) else part

    rules = [
        r._replace(parts=tuple(map(symbol_for, r.parts))) if len(r.parts) > 1 else r
        for r in grammar.rules
    ]
    return replace(grammar, rules=[*rules, *(Rule(name, (word,)) for word, name in names.items())])


def binary(grammar: Cfg) -> Cfg:
    """Long rules cut in two, with a new symbol for each tail"""
    taken = set(grammar.symbols)
    tails = dict[tuple[Part, ...], str]()

    def shortened(parts: tuple[Part, ...]) -> tuple[Part, ...]:
        while len(parts) > 2:
            if parts[-2:] not in tails:
                tails[parts[-2:]] = unused_name(f"X{len(tails) + 1}", taken)
            parts = (*parts[:-2], tails[parts[-2:]])
        return parts

    rules = [
        rule if len(rule.parts) <= 2 else rule._replace(parts=shortened(rule.parts))
        for rule in grammar.rules
    ]
    return replace(grammar, rules=[*rules, *(Rule(name, parts) for parts, name in tails.items())])


def without_empty(grammar: Cfg) -> Cfg:
    """Empty rules removed; only the start symbol may keep one"""
    weighted = grammar.is_probabilistic
    empty = grammar.empty_probabilities() if weighted else dict.fromkeys(grammar.nullable, 1.0)
    # Dividing by the chance of having words keeps each symbol's probabilities summing to 1.
    filled: dict[Part, float] = {
        s: 1 - p for s, p in empty.items() if p < 1 - 1e-6 and s != grammar.start
    }
    rules = [Rule(grammar.start, (), empty[grammar.start])] if grammar.start in empty else []
    for rule in grammar.rules:
        forms = [(rule.parts, rule.probability)]
        for index, part in enumerate(rule.parts if len(rule.parts) == 2 else ()):
            if isinstance(part, str) and part in empty:
                forms.append(((rule.parts[1 - index],), rule.probability * empty[part]))
        for parts, probability in forms if rule.parts else ():
            scale = float(np.prod([filled.get(part, 1) for part in parts])) / filled.get(
                rule.symbol, 1
            )
            rules.append(rule._replace(parts=parts, probability=probability * scale))
    return grammar.with_rules(rules).productive_only()


def without_unary(grammar: Cfg) -> Cfg:
    """Unary rules removed: the top of each chain takes the rules at its bottom"""
    names = grammar.symbols
    number = {symbol: index for index, symbol in enumerate(grammar.symbols)}
    unary = [rule for rule in grammar.weighted().rules if rule.is_unary]
    parents, children = (
        np.array([number[name] for name in column], int)
        for column in ([r.symbol for r in unary], [r.children[0] for r in unary])
    )
    chains = unary_chains(
        Rules(parents, children, children, np.log([r.probability for r in unary]))
    )
    if chains[2].max(initial=0) > 1e9:
        raise WorkbenchError(
            f"{grammar.name}: a unary cycle has probability 1 or more; add --normalize"
        )
    rules = [rule for rule in grammar.rules if not rule.is_unary]
    for bottom, top, probability in zip(*(column.tolist() for column in chains), strict=True):
        weight = probability if grammar.is_probabilistic else 1
        below = (rule for rule in grammar.rules_of[names[bottom]] if not rule.is_unary)
        rules += [
            Rule(names[top], rule.parts, rule.probability * weight, rule.line) for rule in below
        ]
    return grammar.with_rules(rules)


def without_useless(grammar: Cfg) -> Cfg:
    """Rules that no parse can use removed"""
    grammar = grammar.productive_only()
    return replace(
        grammar, rules=[rule for rule in grammar.rules if rule.symbol in grammar.reachable]
    )


def cnf_steps(grammar: Cfg) -> Iterator[tuple[str, Cfg]]:
    """Each step's title and result."""
    for step in (
        without_useless,
        own_start,
        words_alone,
        binary,
        without_empty,
        without_unary,
        without_useless,
    ):
        yield step.__doc__ or step.__name__, (grammar := step(grammar))
