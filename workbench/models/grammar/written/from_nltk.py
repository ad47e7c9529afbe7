"""NLTK's grammars as written ones."""

from typing import Any

from nltk import PCFG, Nonterminal
from nltk.grammar import FeatureGrammar

from workbench.formats.text import split_tokens
from workbench.formats.writing import escape_brackets
from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.problems import WorkbenchError


def _text(name: object) -> str:
    if split_tokens(str(name)) != [str(name)]:
        raise WorkbenchError(f"the grammar: {name!r} is empty or has a space in it")
    return escape_brackets(str(name))


def _parts(part: Any) -> list[Part]:
    """A word with spaces is several, as in a written grammar."""
    if isinstance(part, Nonterminal):
        return [_text(part.symbol())]
    return [Word(_text(word)) for word in split_tokens(str(part))]


def from_nltk(grammar: Any) -> Cfg:
    """A rule's line is its number among the productions."""
    if isinstance(grammar, FeatureGrammar):
        raise WorkbenchError("a grammar with features is not read; give an nltk.CFG or nltk.PCFG")
    is_probabilistic = isinstance(grammar, PCFG)
    rules = [
        Rule(
            _text(production.lhs().symbol()),
            tuple(each for part in production.rhs() for each in _parts(part)),
            production.prob() if is_probabilistic else 1.0,
            number,
        )
        for number, production in enumerate(grammar.productions(), 1)
    ]
    start = _text(grammar.start().symbol())
    if all(rule.symbol != start for rule in rules):
        raise WorkbenchError(f"the grammar: there is no rule for the start symbol, {start}")
    return Cfg("the grammar", start, [], is_probabilistic).with_rules(rules)
