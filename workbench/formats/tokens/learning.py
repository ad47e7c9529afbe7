"""Learning a treebank's conventions from its tokens alone: trees do not say where spaces were."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise

from workbench.formats.tokens import conventions as usual
from workbench.formats.tokens.conventions import (
    APART,
    BOTH,
    LAST_PERIOD,
    LEFT,
    NO_WORD,
    RIGHT,
    TokenConventions,
    folded,
    is_word_character,
    rule_names,
)

_BRACKET_NAME = re.compile("-[LR][RSC]B-")
_CLOSERS = frozenset({*usual.CLOSING_QUOTES, *usual.CLOSING_SINGLES, "-RRB-", "-RSB-", "]"})
_CLITIC = re.compile(r"[^\W\d]'[^\W\d]")
_LEAST_USES = 2
_ENOUGH_TOKENS = 250_000  # for the rules; a larger treebank is sampled
_LONGEST_SYMBOL = 4
_LEAST_MARKED = 20  # pairs such as hús$ $ið, to believe in their mark
_ENDING_LENGTHS = range(4, 8)

# Most joins had a space in them, and say nothing of a symbol with none on either side:
# "etc. and" nothing of "example.com", and "dogs ' food" nothing of "o'clock".
_WITHOUT_SPACES = {".": (BOTH,), "'": (LEFT, RIGHT, BOTH)}

_Case = tuple[str, str, str, str]  # the word before, the symbol, the word after, and the join


def learn_conventions(sentences: Sequence[Sequence[str]]) -> TokenConventions:
    counts = Counter(chain.from_iterable(sentences))
    last = Counter(map(_last_word, sentences))
    marks = {mark for row in _all_marks() for mark in row}
    of_marks = {mark: counts[mark] for mark in sorted(marks) if counts[mark]}
    for name in usual.INNER_APOSTROPHES:
        of_marks[name] = sum(n for word, n in counts.items() if name[1] in word and len(word) > 2)
    words = Counter[str]()
    for word, count in counts.items():
        words[folded(word)] += count
    return TokenConventions(
        rules=_rules(_cases(sentences, counts)),
        symbols=tuple(sorted(word for word, n in counts.items() if _is_symbols(word) and n > 1)),
        endings=_endings(words),
        cuts={word: cut for word, cut in usual.USUAL_CUTS.items() if not words[word]}
        | _marked_cuts(sentences, words),
        marks=of_marks,
        abbreviations=tuple(
            sorted(
                word
                for word, count in counts.items()
                if word.endswith(".") and word[0].isalpha() and 4 * last[word] < count
            )
        ),
    )


def _all_marks() -> list[tuple[str, ...]]:
    quotes = [usual.OPENING_QUOTES, usual.CLOSING_QUOTES]
    return [*quotes, usual.OPENING_SINGLES, usual.CLOSING_SINGLES, *usual.OTHER_MARKS]


def _end_of(words: Sequence[str]) -> int:
    """The position of the last token that closes no quotation or bracket."""
    return next((i for i in reversed(range(len(words))) if words[i] not in _CLOSERS), 0)


def _last_word(words: Sequence[str]) -> str:
    return words[_end_of(words)]


def _is_symbols(word: str) -> bool:
    return 1 < len(word) <= _LONGEST_SYMBOL and not any(map(is_word_character, word))


def _pieces(token: str) -> list[str]:
    """Runs of word characters and of symbols, in turn."""
    if token.isalnum():
        return [token]
    if _BRACKET_NAME.fullmatch(token):
        return ["(" if "L" in token else ")"]
    return ["".join(run) for _, run in groupby(token, is_word_character)]


def _cases(sentences: Sequence[Sequence[str]], counts: Counter[str]) -> Counter[_Case]:
    """Every symbol beside a word, and what it was joined to."""
    pieces = {token: _pieces(token) for token in counts} | {NO_WORD: [" "]}
    # A symbol that always stands alone needs no rule, unless a usual one would join it.
    joining = {piece for each in pieces.values() if len(each) > 1 for piece in each}
    joining |= {name.split(" ")[1] for name in usual.USUAL_RULES}
    with_symbols = {t for t in counts if not t.isalnum() and not joining.isdisjoint(pieces[t])}
    contexts = Counter[tuple[str, str, str, bool]]()
    for words in sentences[:: 1 + counts.total() // _ENOUGH_TOKENS]:
        end = _end_of(words)
        padded = [NO_WORD, *words, NO_WORD]
        contexts.update(
            (pieces[padded[i]][-1], token, pieces[padded[i + 2]][0], i == end)
            for i, token in enumerate(words)
            if token in with_symbols
        )
    cases = Counter[_Case]()
    for (before, token, after, is_last), count in contexts.items():
        for case in _cases_in([before, *pieces[token], after], is_last):
            cases[case] += count
    return cases


def _cases_in(pieces: list[str], is_last: bool) -> Iterator[_Case]:
    """The pieces are a token's, between the nearest piece of each of its neighbours."""
    words = [piece if is_word_character(piece[0]) else NO_WORD for piece in pieces]
    for index in range(1, len(pieces) - 1):
        symbol = folded(pieces[index])
        if words[index] or len(symbol) > 1:
            continue
        before = words[index - 1]
        after = words[index + 1]
        starts = index == 1
        ends = index == len(pieces) - 2
        join = (APART if ends else RIGHT) if starts else (LEFT if ends else BOTH)
        if before and after and join in _WITHOUT_SPACES.get(symbol, (APART, BOTH)):
            yield before, symbol, after, join
        if before and after and symbol == "'" and join != APART and not after.isdecimal():
            continue  # a clitic, which says nothing of a quote beside a space
        if before and ends:
            is_last_period = is_last and symbol == "."
            yield before, LAST_PERIOD if is_last_period else symbol, NO_WORD, join
        if after and starts:
            yield NO_WORD, symbol, after, join


def _rules(cases: Counter[_Case]) -> dict[str, str]:
    """From the general to the specific, each rule that mends what the ones so far get wrong."""
    rules: dict[str, str] = {}
    learned = TokenConventions(rules)
    named = [(rule_names(*case[:3]), case[3], count) for case, count in cases.items()]
    for depth in range(1, max((len(names) for names, _, _ in named), default=0) + 1):
        votes: dict[str, Counter[str]] = defaultdict(Counter)
        right_so_far = Counter[str]()
        for names, join, count in named:
            if depth <= len(names):
                votes[names[-depth]][join] += count
                right_so_far[names[-depth]] += count * (learned.join(names[-depth:]) == join)
        for name, joins in votes.items():
            ((join, count),) = joins.most_common(1)
            is_general = "*" in name.split(" ")[::2] or "<" in name.split(" ")[0]
            if count - right_so_far[name] >= (_LEAST_USES if is_general else 1):
                rules[name] = join
    return dict(sorted(rules.items()))


def _endings(words: Counter[str]) -> tuple[str, ...]:
    """Such as n't, unless more words end in it than it stands alone."""
    endings = []
    for ending in sorted({"n't", *filter(_CLITIC.fullmatch, words)}):
        attached = sum(n for word, n in words.items() if word.endswith(ending) and word != ending)
        if words[ending] >= attached and (words[ending] >= _LEAST_USES or ending == "n't"):
            endings.append(ending)
    return tuple(endings)


def _marked_cuts(sentences: Sequence[Sequence[str]], words: Counter[str]) -> dict[str, str]:
    """Some treebanks cut a word in two and mark both ends, as IcePaHC does in hús$ $ið.

    A key that starts with a hyphen is an ending, at which any longer word is cut.
    """
    firsts = {word for word in words if word[:-1].isalpha() and not word[-1].isalnum()}
    seconds = {word for word in words if word[1:].isalpha() and not word[0].isalnum()}
    marks = {
        mark
        for mark in {word[-1] for word in firsts} - {"'", "-"}
        if sum(words[word] for word in seconds if word[0] == mark) >= _LEAST_MARKED
    }
    if not marks:
        return {}
    pairs = Counter(
        (first, second)
        for sentence in sentences
        for first, second in pairwise(map(folded, sentence))
        if first in firsts and second in seconds and first[-1] == second[0] in marks
    )
    cuts = {}
    for (first, second), count in reversed(pairs.most_common()):
        if count >= words[whole := first[:-1] + second[1:]]:
            cuts[whole] = f"{first} {second}"
    return dict(sorted((cuts | _cut_endings(cuts, words)).items()))


def _cut_endings(cuts: dict[str, str], words: Counter[str]) -> dict[str, str]:
    """Those at which most words are cut in one way."""
    ways: dict[str, Counter[str]] = defaultdict(Counter)
    for word in {*words, *cuts}:
        first, _, second = cuts.get(word, "").partition(" ")
        for length in _ENDING_LENGTHS:
            if len(second) <= length + 1 <= len(word):
                ways[f"-{word[-length:]}"][second and f"{first[-1]} {second}"] += 1
    endings = {}
    for ending, counts in ways.items():
        way, count = max(sorted(counts.items()), key=lambda item: item[1])
        if way and count >= max(_LEAST_USES + 1, 0.7 * counts.total()):
            endings[ending] = way
    return endings
