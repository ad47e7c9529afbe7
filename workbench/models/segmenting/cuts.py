"""Whether a token ends between two characters, with or without a space between them.

The rule-based tokenizer has its say first. The classifier decides only at the kinds of gap where
the treebank often differs from that, so a symbol that training never had is cut by the rules.
"""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from itertools import repeat

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.formats.tokens.segmenter import Tokens
from workbench.formats.tokens.tokenizer import TextToken, with_plain_spaces
from workbench.formats.tokens.treebank_text import Passage, joined
from workbench.learning.atoms import Atoms
from workbench.learning.classifier import Classifier, Decisions, Task
from workbench.models.segmenting.steps import FOLDS, no_or_yes, trained
from workbench.models.training_data import jackknife
from workbench.transforms.columns import Column, Mask, Rows, column_of, zipped
from workbench.trees.dependencies import leaf_spelling
from workbench.trees.edit_scripts import lower_case
from workbench.trees.sentence import Sentence

_REACH = 3  # characters on each side
_AROUND = [f"{sign}{distance}" for sign in "-+" for distance in range(1, _REACH + 1)]
_MATCHES = ("ending", "starting", "across")
_FACTS = (
    *("gap", "rule", "run-2", "run-1", "run+1", "run+2"),
    *(f"c{place}" for place in _AROUND),  # the character
    *(f"k{place}" for place in _AROUND),  # its class
    *_MATCHES,
)
_TASK = Task(Atoms("cuts", (), _FACTS), "gap")

_RUN = re.compile(r"\w+|.", re.DOTALL)
_LONGEST_MATCH = 6  # longer ones count as this long
_LEAST_DIFFERING = 0.001  # of the gaps of a kind, for the classifier to decide those
_MANY_CUTS = 0.02  # of the tokens; a treebank with more that the rules miss needs a dictionary
_EXAMPLE_LENGTH = 100  # characters


@lru_cache(maxsize=1 << 14)
def _class_of(character: str) -> str:
    """A letter has its script and case, and a symbol stands for itself."""
    category = unicodedata.category(character)
    if category[0] == "L":
        return f"{unicodedata.name(character, '?').split()[0]}-{category}"
    return category if category[0] in "NM" else character


class _Dictionary:
    def __init__(self, words: Collection[str]) -> None:
        self.words = words
        self._starts = {word[:length] for word in words for length in range(1, len(word) + 1)}

    def matches(self, text: str) -> Rows:
        """[3, characters] The longest word that ends with each, starts with it, or goes past it."""
        text = lower_case(text)
        ending, starting, across = ([0] * len(text) for _ in _MATCHES)
        for start in range(len(text) if self.words else 0):
            end = start + 1
            while end <= len(text) and text[start:end] in self._starts:
                if text[start:end] in self.words:
                    starting[start] = end - start
                    ending[end - 1] = max(ending[end - 1], end - start)
                end += 1
            for inside in range(start, start + starting[start] - 1):
                across[inside] = max(across[inside], starting[start])
        return np.minimum([ending, starting, across], _LONGEST_MATCH)


class _Gaps:
    """There is one between every two characters that are not spaces."""

    def __init__(self, by_rules: Passage) -> None:
        self.text = text = re.sub(r"\s", " ", with_plain_spaces(by_rules.text))
        self._characters = column_of(text + " " * _REACH)  # so a negative place has a space too
        self._classes = self._characters.map(_class_of)
        self.solid = np.flatnonzero(self._characters != " ")
        self.left = self.solid[:-1]
        self.right = self.solid[1:]
        self.by_rules = self.cuts_of(by_rules)
        has_space = no_or_yes(self.right > self.left + 1)
        sides = self._classes[self.left], has_space, self._classes[self.right]
        self.kinds = zipped(*sides, no_or_yes(self.by_rules)).map(" ".join)

    def cuts_of(self, passage: Passage) -> Mask:
        return np.isin(self.right, [token.start for token in passage.tokens])

    def inside_words(self) -> Mask:
        is_letter = self._classes.test(lambda name: len(name) > 1)
        return is_letter[self.left] & is_letter[self.right]

    def decisions(self, chosen: Mask, matches: Rows) -> Decisions:
        left = self.left[chosen]
        right = self.right[chosen]
        facts = {"gap": self.kinds[chosen], "rule": no_or_yes(self.by_rules[chosen])}
        lower = self._characters.map(str.lower)
        for step in range(_REACH):
            for name, places in ((f"-{step + 1}", left - step), (f"+{step + 1}", right + step)):
                facts[f"c{name}"] = lower[places]
                facts[f"k{name}"] = self._classes[places]
        runs = _RUN.findall(lower_case(self.text))
        run_of = np.repeat(np.arange(len(runs)), list(map(len, runs)))
        run = column_of([*runs, " "])
        facts |= {"run-2": run[run_of[left] - 1], "run-1": run[run_of[left]]}
        facts |= {"run+1": run[run_of[right]], "run+2": run[run_of[right] + 1]}
        lengths = list(map(str, range(_LONGEST_MATCH + 1)))
        for name, row, places in zip(_MATCHES, matches, (left, right, left), strict=True):
            facts[name] = Column(row[places], lengths)
        _, example = np.unique(left // _EXAMPLE_LENGTH, return_inverse=True)
        examples = [Sentence([])] * (example.max(initial=0) + 1)
        return Decisions(examples, example, np.arange(len(left) + 1), {}, facts, {})


def _words_in(passages: Iterable[Passage]) -> Counter[str]:
    return Counter(lower_case(token.word) for passage in passages for token in passage.tokens)


class Cutter:
    def __init__(
        self, kinds: Collection[str], words: Collection[str], classifier: Classifier
    ) -> None:
        self._kinds = frozenset(kinds)
        self._dictionary = _Dictionary(frozenset(words))
        self._classifier = classifier

    @classmethod
    def train(
        cls, gold: Sequence[Passage], by_rules: Sequence[Passage], knows_spaces: bool
    ) -> "Cutter | None":
        """Where the spaces are only guessed, it learns nothing about punctuation."""
        whole = joined(gold, repeat(" "))
        gaps = _Gaps(joined(by_rules, repeat(" ")))
        is_cut = gaps.cuts_of(whole)
        differs = (is_cut != gaps.by_rules) & (knows_spaces | gaps.inside_words())
        totals = gaps.kinds.counts()
        differing = gaps.kinds[differs].counts()
        kinds = {kind for kind in differing if differing[kind] >= _LEAST_DIFFERING * totals[kind]}
        if not kinds:
            return None
        needs_words = (differs & gaps.inside_words()).sum() > _MANY_CUTS * is_cut.sum()
        words = _words_in(gold if needs_words else ())
        matches = []
        for fold in jackknife(len(gold), FOLDS):
            own = gold[fold.start : fold.stop]
            text = "".join(f"{passage.text} " for passage in own)
            matches.append(_Dictionary(words - _words_in(own)).matches(text))
        chosen = gaps.kinds.among(kinds)
        decisions = gaps.decisions(chosen, np.hstack(matches))
        return cls(kinds, words, trained(_TASK, decisions, is_cut[chosen]))

    def tokens(self, by_rules: Sequence[Passage]) -> list[Tokens]:
        """A token that the rules found too keeps the spelling that they gave it."""
        gaps = _Gaps(joined(by_rules, repeat(" ")))
        is_cut = gaps.by_rules.copy()
        chosen = gaps.kinds.among(self._kinds)
        if chosen.any():
            decisions = gaps.decisions(chosen, self._dictionary.matches(gaps.text))
            is_cut[chosen] = self._classifier.answers(decisions)
        offsets = np.cumsum([0, *(len(passage.text) + 1 for passage in by_rules)])
        passage_of = np.searchsorted(offsets, gaps.solid, "right") - 1
        is_cut |= passage_of[1:] != passage_of[:-1]
        places = gaps.solid - offsets[passage_of]
        firsts = np.flatnonzero(np.append(True, is_cut)[: len(places)])
        lasts = np.append(firsts[1:], len(places))[: len(firsts)] - 1
        spelled = [{token[1:3]: token for token in passage.tokens} for passage in by_rules]
        tokens: list[Tokens] = [[] for _ in by_rules]
        columns = passage_of[firsts], places[firsts], places[lasts] + 1
        for number, start, end in zip(*(column.tolist() for column in columns), strict=True):
            token = spelled[number].get((start, end))
            if token is None:
                typed = with_plain_spaces(by_rules[number].text[start:end])
                token = TextToken(leaf_spelling(" ".join(typed.split())), start, end)
            tokens[number].append(token)
        return tokens

    @property
    def cuts_words(self) -> bool:
        return bool(self._dictionary.words)

    def save(self, archive: Archive) -> None:
        archive.values.update(kinds=sorted(self._kinds), words=sorted(self._dictionary.words))
        self._classifier.save(archive)

    @classmethod
    def load(cls, archive: Archive) -> "Cutter":
        kinds, words = (strings(archive.values[name]) for name in ("kinds", "words"))
        return cls(kinds, words, Classifier.load(_TASK, archive))
