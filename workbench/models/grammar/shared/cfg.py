"""Rules as their author wrote them: of any length, with words and symbols mixed."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np


class Word(NamedTuple):
    text: str


Part = str | Word  # a plain string is a symbol


class Rule(NamedTuple):
    symbol: str
    parts: tuple[Part, ...]
    probability: float = 1.0
    line: int = 0

    @property
    def is_unary(self) -> bool:
        return len(self.parts) == 1 and isinstance(self.parts[0], str)

    @property
    def is_lexical(self) -> bool:
        return len(self.parts) == 1 and isinstance(self.parts[0], Word)

    @property
    def children(self) -> list[str]:
        return [part for part in self.parts if isinstance(part, str)]


@dataclass(frozen=True)
class Cfg:
    name: str
    start: str
    rules: Sequence[Rule]
    is_probabilistic: bool

    def with_rules(self, rules: Iterable[Rule]) -> "Cfg":
        """A rule that comes twice gets the sum of its probabilities."""
        merged: dict[tuple[str, tuple[Part, ...]], Rule] = {}
        for rule in rules:
            if earlier := merged.get(rule[:2]):
                rule = earlier._replace(
                    probability=earlier.probability + rule.probability * self.is_probabilistic
                )
            merged[rule[:2]] = rule
        return replace(self, rules=list(merged.values()))

    @cached_property
    def rules_of(self) -> dict[str, list[Rule]]:
        rules: dict[str, list[Rule]] = {}
        for rule in self.rules:
            rules.setdefault(rule.symbol, []).append(rule)
        return rules

    @cached_property
    def symbols(self) -> list[str]:
        """The start symbol first, and those without rules last."""
        used = (child for rule in self.rules for child in rule.children)
        return list(dict.fromkeys([self.start, *self.rules_of, *used]))

    @cached_property
    def words(self) -> set[str]:
        return {part.text for rule in self.rules for part in rule.parts if isinstance(part, Word)}

    def normalized(self) -> "Cfg":
        """Each symbol's probabilities are made to sum to 1. In a CFG they come out equal."""
        totals = {
            symbol: sum(r.probability for r in own) or 1 for symbol, own in self.rules_of.items()
        }
        rules = [
            rule._replace(probability=rule.probability / totals[rule.symbol]) for rule in self.rules
        ]
        return replace(self, rules=rules, is_probabilistic=True)

    def weighted(self) -> "Cfg":
        """A PCFG as its author wrote it, and a CFG with equal probabilities."""
        return self if self.is_probabilistic else self.normalized()

    def grounded(self, usable: Callable[[Rule], bool]) -> set[str]:
        """The symbols that have a finite derivation by usable rules."""
        waiting: dict[str, list[tuple[Rule, set[str]]]] = defaultdict(list)
        ready = []
        for rule in filter(usable, self.rules):
            needs = set(rule.children)
            if not needs:
                ready.append(rule.symbol)
            for child in needs:
                waiting[child].append((rule, needs))
        found: set[str] = set()
        while ready:
            found.add(symbol := ready.pop())
            for rule, needs in waiting.pop(symbol, ()):
                needs.discard(symbol)
                if not needs:
                    ready.append(rule.symbol)
        return found

    @cached_property
    def productive(self) -> set[str]:
        return self.grounded(lambda rule: rule.probability > 0)

    @cached_property
    def nullable(self) -> set[str]:
        if all(rule.parts for rule in self.rules):
            return set()
        return self.grounded(
            lambda rule: rule.probability > 0 and len(rule.children) == len(rule.parts)
        )

    @cached_property
    def reachable(self) -> set[str]:
        found = {self.start}
        pending = [self.start]
        while pending:
            new = {
                c for rule in self.rules_of.get(pending.pop(), ()) for c in rule.children
            } - found
            found |= new
            pending += new
        return found

    def productive_only(self) -> "Cfg":
        rules = [
            r for r in self.rules if r.probability > 0 and self.productive.issuperset(r.children)
        ]
        return replace(self, rules=rules)

    @cached_property
    def empty_rules(self) -> list[Rule]:
        """These are the rules that can be part of a derivation of no words."""
        return [
            rule
            for rule in self.rules
            if rule.probability > 0 and self.nullable.issuperset(rule.parts)
        ]

    def empty_probabilities(self) -> dict[str, float]:
        """The probability that each nullable symbol derives no word.

        That is the least solution of polynomial equations. Plain iteration can take for ever to
        reach it; Newton's method from 0 does not (Etessami and Yannakakis 2009).
        """
        index = {symbol: number for number, symbol in enumerate(sorted(self.nullable))}
        values = np.zeros(len(index))
        for _ in range(100 if index else 0):
            residual = -values
            slope = np.eye(len(index))
            for rule in self.empty_rules:
                children = [index[child] for child in rule.children]
                residual[index[rule.symbol]] += rule.probability * values[children].prod()
                for position, child in enumerate(children):
                    others = np.delete(values[children], position).prod()
                    slope[index[rule.symbol], child] -= rule.probability * others
            if (np.abs(residual) <= 1e-15 * values).all():
                break
            values = values + np.linalg.lstsq(slope, residual, rcond=None)[0]
        return dict(zip(index, values.tolist(), strict=True))
