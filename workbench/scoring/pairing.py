"""Lining up a parser's output with the gold trees, or saying where they first differ."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, zip_longest

from workbench.corpora.corpus import Corpus
from workbench.formats.text import Place
from workbench.formats.writing import escape_brackets
from workbench.problems import WorkbenchError, counted, excerpt, notice
from workbench.trees.accents import composed


def length_limit(given: int | None, gold: Corpus, outputs: Iterable[Corpus]) -> int | None:
    """A run's parses of these gold trees go only up to the run's own limit."""
    runs = [output.run for output in outputs if output.run and output.run.total == len(gold)]
    limits = [given, *(run.max_length for run in runs if len(run.numbers) < run.total)]
    return min(filter(None, limits), default=None)


def within_length(gold: Corpus, max_length: int | None) -> list[int]:
    if not max_length:
        return list(range(len(gold)))
    return [index for index, tree in enumerate(gold.trees) if len(tree.leaves()) <= max_length]


def aligned(gold: Corpus, test: Corpus, chosen: list[int]) -> Corpus:
    """The test trees for the chosen gold ones. `test` has a tree for all, or for just those."""
    given = len(test)
    if gold.skipped and (whole := _with_count(test, len(gold) + len(gold.skipped))):
        orphans = {index + earlier for earlier, (index, _) in enumerate(gold.skipped)}
        test = whole.subset(index for index in range(len(whole)) if index not in orphans)
    elif gold.run and len(test) == gold.run.total > len(gold):  # it has the longer sentences too
        test = test.subset(number - 1 for number in gold.numbers)
    elif test.run and test.run.total == len(gold) and len(chosen) < len(test) < len(gold):
        position = {number - 1: place for place, number in enumerate(test.numbers)}
        test = test.subset(position[index] for index in chosen if index in position)
    for indices in (list(range(len(gold))), chosen):
        if paired := _with_count(test, len(indices)):
            if indices is chosen and _first_difference(gold.subset(chosen), paired):
                break
            if indices is not chosen and (difference := _first_difference(gold, paired)):
                raise WorkbenchError(difference)
            return paired if indices is chosen else paired.subset(chosen)
    difference = _first_difference(gold, test) or _first_surplus(gold, test)
    noun = gold.structure.unit
    raise WorkbenchError(
        f"{gold.name} has {counted(len(gold), noun)} and {test.name} has {given:,}; " + difference
    )


def side_by_side(outputs: Sequence[Corpus]) -> list[Corpus]:
    """Parsers' outputs with no gold trees beside them, each with a tree for every sentence."""
    for count in (max(map(_with_blank_lines, outputs)), max(map(_with_skipped, outputs))):
        filled = [output.with_failures(count) for output in outputs]
        whole = [each for each in filled if each is not None]
        if len(whole) == len(outputs) and not _first_disagreement(whole):
            return whole
    shortest, *_, longest = sorted(outputs, key=len)
    difference = _first_disagreement(outputs) or _first_surplus(shortest, longest)
    if len(shortest) == len(longest):
        raise WorkbenchError(difference)
    raise WorkbenchError(
        f"{longest.name} has {counted(len(longest), 'tree')} and {shortest.name} has "
        f"{len(shortest):,}; {difference}"
    )


def _with_skipped(output: Corpus) -> int:
    return len(output) + len(output.skipped)


def _with_blank_lines(output: Corpus) -> int:
    """They are failed parses, unless one follows every tree."""
    inner = [before for before, _ in output.blank_lines if before < len(output)]
    are_separators = len(output) > 2 and {*inner} >= {*range(1, len(output))}
    return _with_skipped(output) + (0 if are_separators else len(inner))


def _first_disagreement(outputs: Sequence[Corpus]) -> str | None:
    for index in range(min(map(len, outputs))):
        parsed = [(each.trees[index].words(), each.places[index]) for each in outputs]
        parsed = [(words, place) for words, place in parsed if words]
        for (words, place), (other_words, other_place) in pairwise(parsed):
            if difference := word_difference(index + 1, words, other_words, place, other_place):
                return difference
    return None


def _with_count(test: Corpus, count: int) -> Corpus | None:
    if len(test) == count:
        return test
    filled = test.with_failures(count)
    if filled:
        gaps = count - len(test)
        notice(f"{test.name}: {counted(gaps, 'failed parse')}, for blank lines or skipped trees")
    return filled


def _first_surplus(gold: Corpus, test: Corpus) -> str:
    shorter, longer = sorted((gold, test), key=len)
    words = excerpt(" ".join(longer.trees[len(shorter)].words()), 40)
    return f"the first without a partner is at {longer.places[len(shorter)]}: '{words}'"


def _first_difference(gold: Corpus, test: Corpus) -> str | None:
    numbers = gold.numbers
    for index, (gold_tree, test_tree) in enumerate(zip(gold.trees, test.trees, strict=False)):
        words = (gold_tree.words(), test_tree.words())
        places = (gold.places[index], test.places[index])
        if test_tree.children and (difference := word_difference(numbers[index], *words, *places)):
            return difference
    return None


def word_difference(
    number: int, gold: list[str], test: list[str], gold_place: Place, test_place: Place
) -> str | None:
    for position, (expected, found) in enumerate(() if gold == test else zip_longest(gold, test)):
        if expected != found and comparable(expected) != comparable(found):
            context = excerpt(" ".join(gold[max(0, position - 4) : position]))
            return (
                f"the words first differ in sentence {number}, at word {position + 1}"
                + (f" (after '{context}')" if position else "")
                + f": {gold_place} has {_quoted(expected)}, {test_place} has {_quoted(found)}"
            )
    return None


_BRACKET_NAMES = {"[": "-LSB-", "]": "-RSB-", "{": "-LCB-", "}": "-RCB-"}
_PLAIN_QUOTES = str.maketrans("`‘’“”„«»", "'''" + '"' * 5)


def comparable(word: str | None) -> str | None:
    """Parsers differ in what they escape, and files in how they spell accents and quotes."""
    if word is None:
        return None
    word = escape_brackets(composed(word)).replace("\\/", "/").replace("\\*", "*")
    word = word.translate(_PLAIN_QUOTES).replace("''", '"')
    return _BRACKET_NAMES.get(word, word)


def _quoted(word: str | None) -> str:
    if word is None:
        return "no more words"
    return "'" + "".join(c if c.isprintable() else repr(c)[1:-1] for c in word[:40]) + "'"
