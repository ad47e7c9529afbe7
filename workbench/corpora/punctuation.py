"""Finding the tags of a treebank's punctuation from its words.

What is found depends on the trees alone, and not on how they were written. So a file that
`transform` wrote scores as its source does.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace

from workbench.corpora.corpus import Corpus
from workbench.corpora.unmatched import report_absent
from workbench.formats.dialects import PENN_PUNCTUATION, known_dialect, known_names
from workbench.problems import notice
from workbench.trees.tree import Tree

# The Hebrew treebank spells its marks out, as in yyCM.
_MARK = re.compile(r"[\W_]+|-[LR][RSC]B-|yy[A-Z]+")
# As in Collins's convention, a tag of nothing but brackets, hyphens or symbols is scored.
_SENTENCE_MARK = re.compile(r"""[,.:;?!"'`«»“”„‘’…¿¡،؛؟。，、：；？！「」।]|yy(?!LRB|RRB|DASH)""")
_MOSTLY = 0.8
_SOME = 0.25


def with_punctuation(corpus: Corpus) -> Corpus:
    """With the tags that account for its punctuation, if the dialect's do not."""
    if (corpus.run or corpus.punctuation_is_settled) and not corpus.punctuation_was_given:
        return corpus
    if corpus.is_discontinuous and not corpus.punctuation_was_given:
        return replace(corpus, punctuation=_all_punctuation(corpus))
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for tree in corpus.trees:
        _add_words(tree, words)
        if corpus.punctuation <= words.keys() and corpus.punctuation_was_given:
            return corpus
        if (
            _is_penn(words)
            and corpus.punctuation == PENN_PUNCTUATION
            and not corpus.punctuation_was_given
        ):
            return corpus
    if corpus.punctuation_was_given:
        if not corpus.given_dialect or not corpus.given_dialect.has_own_punctuation:
            report_absent("--punctuation", corpus.punctuation, words, "tag")
        elif corpus.punctuation.isdisjoint(words):
            report_absent(corpus.given_dialect.name, corpus.punctuation, words, "tag")
        return corpus
    found = _punctuation_tags(words)
    if found <= corpus.punctuation:
        _report_none(corpus, words)
        return corpus
    tags = found | (corpus.punctuation & words.keys())
    notice(
        f"{corpus.name}: judging by their words, the punctuation tags are "
        f"{' '.join(sorted(tags))}, and scoring leaves those out; --punctuation names others"
    )
    return replace(corpus, punctuation=frozenset(tags))


def _all_punctuation(corpus: Corpus) -> frozenset[str]:
    """Work on discontinuous treebanks leaves out marks of every kind."""
    tags = {leaf.label.category for tree in corpus.trees for leaf in tree.leaves()}
    known = tags.intersection(known_dialect("discontinuous").punctuation)
    return frozenset(known or punctuation_among(corpus.trees))


def punctuation_among(trees: Iterable[Tree]) -> set[str]:
    """The tags of marks of any kind."""
    words: dict[str, Counter[str]] = defaultdict(Counter)
    for tree in trees:
        _add_words(tree, words)
    return {tag for tag, counts in words.items() if _share(counts, _MARK.fullmatch) >= _MOSTLY}


def _add_words(tree: Tree, words: dict[str, Counter[str]]) -> None:
    for leaf in tree.leaves():
        words[leaf.label.category][leaf.word] += 1


def _is_penn(words: dict[str, Counter[str]]) -> bool:
    has_english_tags = "NN" in words and ("DT" in words or "IN" in words)
    return "," in words and "." in words and (has_english_tags or "``" in words)


def _share(counts: Counter[str], fits: Callable[[str], object]) -> float:
    return sum(count for word, count in counts.items() if fits(word)) / counts.total()


def _punctuation_tags(words: dict[str, Counter[str]]) -> set[str]:
    named = {tag for name in known_names() for tag in known_dialect(name).punctuation}
    return {
        tag
        for tag, counts in words.items()
        if _share(counts, _MARK.fullmatch) >= _MOSTLY
        and (tag in named or _share(counts, _SENTENCE_MARK.search) >= _SOME)
        and tag not in ("SYM", "NFP", "POS")  # Penn's, which Collins scores
    }


def _report_none(corpus: Corpus, words: dict[str, Counter[str]]) -> None:
    marks = sorted(tag for tag, counts in words.items() if not counts.keys().isdisjoint(",.?!"))
    if marks and corpus.punctuation and corpus.punctuation.isdisjoint(words):
        notice(
            f"{corpus.name}: no tag is for punctuation alone, so all words are scored; "
            f"--punctuation '{' '.join(marks)}' would leave out every word with the tags of marks"
        )
