"""Reading a grammar in NLTK's notation, or as it is typed from slides."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from workbench.formats.text import lines_of, split_tokens
from workbench.formats.writing import escape_brackets
from workbench.models.grammar.shared.cfg import Cfg, Part, Rule, Word
from workbench.models.grammar.written.optional_parts import OPTIONAL, OptionalPart, forms_of
from workbench.models.grammar.written.weighted_forms import read_weighted, weighted_form
from workbench.problems import WorkbenchError, counted, excerpt, listed, notice, suggestion

_ARROW = re.compile(
    r"\s*(?:-{1,2}>|[–—]>|={1,2}>|::=|[→⟶⇒➔\uf0ae\uf0e0])\s*"
)  # the last two are Word's
_NUMBER = r"(?:\d+\.?\d*|\.\d+|0,\d+)(?:[eE][-+]?\d+)?(?:/\d+|%)?"
_TOKEN = re.compile(
    r"""(?P<quoted>"[^"]+"|'[^'\s][^']*'(?!\w)|[“„][^“”]+[”“]|[‘’][^‘’\s][^‘’]*’(?!\w))"""
    rf"|[\[(]\s*(?P<probability>[-+]?{_NUMBER})\s*[\])]|(?P<bar>\|)|(?P<comment>(?:#[\s\w]|//\s).*)"
    rf"|(?P<optional>{OPTIONAL})|(?P<bare>[^\s|\[]+|\[[^\s|]*)"
)
_OTHER_FORMALISMS = {
    "a feature grammar": r"""[^"'#]*\w\[\s*(?:[-+][A-Za-z]|[\w*]+\s*=)""",
    "a CCG lexicon": r":-\s*\w|\S+\s+(?:=>|::)\s+\(*\w+(?:\[\w+\])?[\\/]\S*(?:\s*\{.*)?$",
}
_EMPTY = frozenset({"ε", "ϵ", "λ", "∅", "epsilon", "eps", "<empty>", "''", '""'})


class _Alternative(NamedTuple):
    symbol: str
    tokens: list[Part]  # a string may yet turn out to be a word, or the probability
    probability: str | None
    line: int
    optional: tuple[OptionalPart, ...] = ()
    share: float = 1.0  # of the probability, if it is one form of a rule with optional parts


def looks_like_grammar(text: str) -> bool:
    lines = (line for line in lines_of(text) if not line.lstrip().startswith("#"))
    return any(map(_ARROW.search, lines)) or bool(weighted_form(text))


def read_grammar(text: str, name: str) -> Cfg:
    if form := weighted_form(text):
        return read_weighted(text, name, form)
    alternatives: list[_Alternative] = []
    start = None
    lines = list(_logical_lines(text))
    for number, line in lines:
        _refuse_other_formalisms(line, f"{name}:{number}")
    if len(lines) > 1 and all(line.endswith(";") for _, line in lines):
        lines = [(number, line[:-1].rstrip()) for number, line in lines]
    for number, line in lines:
        place = f"{name}:{number}"
        if re.match(r"%\s*start\b", line):
            if len(fields := line.partition("start")[2].partition("#")[0].split()) != 1:
                raise WorkbenchError(f"{place}: %start takes one symbol")
            start = fields[0], place
        elif line.startswith("|") and alternatives:
            alternatives += _alternatives(alternatives[-1].symbol, line[1:], number, place)
        else:
            alternatives += _rule_line(line, number, place)
    if not alternatives:
        raise WorkbenchError(f"{name}: no rules found")
    alternatives = _written_out(_with_probabilities(alternatives, name), name)
    defined = dict.fromkeys(each.symbol for each in alternatives)
    if start and start[0] not in defined:
        raise WorkbenchError(
            f"{start[1]}: the start symbol '{start[0]}' has no rule.{suggestion(start[0], defined)}"
        )
    words = _unquoted_words(alternatives, name)
    for each in alternatives:
        is_list = (
            len(each.tokens) > 2
            and {*each.tokens[1::2]} <= {"/", ","}
            and words.issuperset(each.tokens)
        )
        if is_list:
            raise WorkbenchError(
                f"{name}:{each.line}: put | between alternatives, or quote the words"
            )
    rules = [
        Rule(
            each.symbol,
            tuple(_parts(each, words, defined)),
            _number(each.probability or "1", f"{name}:{each.line}") * each.share,
            each.line,
        )
        for each in alternatives
    ]
    is_probabilistic = alternatives[0].probability is not None
    grammar = Cfg(name, start[0] if start else rules[0].symbol, [], is_probabilistic).with_rules(
        rules
    )
    if repeats := len(rules) - len(grammar.rules):
        notice(
            f"{name}: {counted(repeats, 'repeated rule')}; each counts once"
            + (", with the sum of its probabilities" if is_probabilistic else "")
        )
    return grammar


def _refuse_other_formalisms(line: str, place: str) -> None:
    for formalism, sign in _OTHER_FORMALISMS.items():
        if re.match(sign, line):
            raise WorkbenchError(
                f"{place}: this is {formalism}, which the workbench does not read; "
                "it takes context-free rules over plain symbols"
            )


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    held = ""
    first = 0
    for number, line in enumerate([*lines_of(text), ""], 1):
        line = held + line.strip()
        first = first if held else number
        held = line[:-1] + " " if line.endswith("\\") and not line.startswith("#") else ""
        if line and not held and not line.startswith(("#", "//")):
            yield first, line


def _rule_line(line: str, number: int, place: str) -> list[_Alternative]:
    arrow = _ARROW.search(line)
    if not arrow:
        raise WorkbenchError(
            f"{place}: expected a rule such as S -> NP VP, found '{excerpt(line)}'"
        )
    *before, symbol = line[: arrow.start()].split() or [""]
    leading = before.pop() if before and re.fullmatch(_NUMBER, before[-1]) else None
    if before or not symbol or re.search(r"[()\[]|^['\"].+['\"]$", symbol):
        left = excerpt(line[: arrow.start()], 30)
        raise WorkbenchError(f"{place}: one plain symbol must stand before the arrow, not '{left}'")
    found = _alternatives(symbol, line[arrow.end() :], number, place)
    # "1." numbers a rule; any other number in front is its probability.
    return (
        [found[0]._replace(probability=leading), *found[1:]]
        if leading and leading[-1] != "."
        else found
    )


def _alternatives(symbol: str, text: str, number: int, place: str) -> list[_Alternative]:
    found = [_Alternative(symbol, [], None, number)]
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "bar":
            found.append(_Alternative(symbol, [], None, number))
        elif kind == "comment":
            break
        elif found[-1].probability is not None:
            raise WorkbenchError(
                f"{place}: '{excerpt(token[0])}' follows a probability; is a | missing?"
            )
        elif kind == "probability":
            found[-1] = found[-1]._replace(probability=token[kind])
        elif kind == "optional":
            choices = [each.tokens for each in _alternatives(symbol, token[0][1:-1], number, place)]
            group = OptionalPart(len(found[-1].tokens), choices)
            found[-1] = found[-1]._replace(optional=(*found[-1].optional, group))
        elif kind == "quoted":
            found[-1].tokens.extend(
                Word(escape_brackets(word)) for word in split_tokens(token[0][1:-1])
            )
        else:
            _check_bare(token[0], place)
            found[-1].tokens.append(token[0])
    return found


def _check_bare(token: str, place: str) -> None:
    if token.isalnum():
        return
    if _ARROW.search(token):
        raise WorkbenchError(f"{place}: a second arrow; write one rule to a line")
    if re.search(r"\w,$|^\{\w", token):
        raise WorkbenchError(
            f"{place}: put | between alternatives, or quotes round {excerpt(token)}"
        )
    if re.match(r"\[.", token):
        raise WorkbenchError(f"{place}: '{excerpt(token)}' is not a probability such as [0.3]")
    if re.match(r"\(\w|\w.*\)$", token):
        raise WorkbenchError(
            f"{place}: {excerpt(token)} is no optional part such as (Det), which has spaces around "
            "it, no other inside it, and no * or + after it"
        )
    if re.match(r"""["“‘]\w|'(?!(?:s|d|m|re|ve|ll|em)$)\w|\w.*["”]$""", token):
        raise WorkbenchError(f"{place}: the quotation mark of {excerpt(token)} has no partner")


def _with_probabilities(alternatives: list[_Alternative], name: str) -> list[_Alternative]:
    """Numbers in a last column are probabilities if the whole file bears that out."""

    def last_number(each: _Alternative) -> str:
        last = each.tokens[-1] if each.tokens and each.probability is None else ""
        return last if isinstance(last, str) and re.fullmatch(_NUMBER, last) else ""

    numbers = [
        last_number(each) if len(each.tokens) > 1 or each.optional else "" for each in alternatives
    ]
    fractions = sum(not number.isdigit() for number in numbers if number)
    if fractions:
        are_weights = 2 * sum(map(bool, numbers)) >= len(numbers)
    else:
        are_weights = all(numbers) and _are_counts(alternatives, name)
    if are_weights:
        alternatives = [
            each._replace(tokens=each.tokens[:-1], probability=number)
            if (number := last_number(each))
            else each
            for each in alternatives
        ]
    lacking = [each for each in alternatives if each.probability is None]
    if 0 < len(lacking) < len(alternatives):
        raise WorkbenchError(
            f"{name}:{lacking[0].line}: a rule for {lacking[0].symbol} has no probability, "
            "though others have"
        )
    return alternatives


def _written_out(alternatives: list[_Alternative], name: str) -> list[_Alternative]:
    """A rule with optional parts becomes all of its forms, which share its probability equally."""
    found = []
    for each in alternatives:
        forms = [each.tokens]
        if each.optional:
            forms = forms_of(each.symbol, each.tokens, each.optional, f"{name}:{each.line}")
        share = 1 / len(forms) if each.probability else 1
        found += [each._replace(tokens=form, share=share) for form in forms]
    if first := next((each for each in found if each.share < 1), None):
        notice(
            f"{name}:{first.line}: the forms of a rule with optional parts share its probability"
        )
    return found


def _are_counts(alternatives: list[_Alternative], name: str) -> bool:
    """Whether the whole numbers that end all rules are weights, and not words as in S -> 0 S 1."""
    last = [str(each.tokens[-1]) for each in alternatives]
    others = [str(token) for each in alternatives for token in each.tokens[:-1]]
    if "0" in last or any(token.isdigit() for token in others):
        return False
    has_choice = len({each.symbol for each in alternatives}) < len(alternatives)
    if has_choice and set(last) == {"1"}:
        raise WorkbenchError(
            f"{name}:{alternatives[0].line}: the 1 that ends each rule may be a word or a weight; "
            "write a word as '1', and a weight as [1]"
        )
    if set(last) != {"1"}:
        notice(f"{name}: the number that ends each rule is read as its weight; quote a word")
    return True


def _number(text: str, place: str) -> float:
    numerator, _, denominator = text.replace(",", ".").replace("%", "/100").partition("/")
    if (
        not float(denominator or 1)
        or not 0 <= (value := float(numerator) / float(denominator or 1)) < 1e300
    ):
        raise WorkbenchError(f"{place}: {excerpt(text)} is not a probability")
    return value


def _unquoted_words(alternatives: list[_Alternative], name: str) -> set[str]:
    """The tokens without rules of their own that can only be words; the others are undefined."""
    defined = {each.symbol for each in alternatives}
    unruled = (
        {t for each in alternatives for t in each.tokens if isinstance(t, str)} - defined - _EMPTY
    )
    if any(isinstance(token, Word) for each in alternatives for token in each.tokens):
        has_lower_case = any(not symbol[0].isupper() for symbol in defined)
        return set() if has_lower_case else {token for token in unruled if not token[0].isupper()}
    doubtful = {token for token in unruled if token[0].isupper()}
    lexical = {
        each.symbol
        for each in alternatives
        if unruled.issuperset(each.tokens)
        and not all(len(t) > 1 and str(t).isupper() for t in each.tokens)
    }
    symbols = {
        token
        for each in alternatives
        for token in doubtful.intersection(each.tokens)
        if each.symbol not in lexical or not defined.isdisjoint(each.tokens)
    }
    if names := sorted(doubtful - symbols):
        notice(f"{name}: these have no rule, and are read as words: {listed(names)}")
    return unruled - symbols


def _parts(alternative: _Alternative, words: set[str], defined: dict[str, None]) -> Iterator[Part]:
    for token in alternative.tokens:
        if token in words and isinstance(token, str):
            yield Word(escape_brackets(token))
        elif token not in _EMPTY or token in defined:
            yield token
