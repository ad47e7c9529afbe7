"""The standard score, as docs/scoring.md defines it: one row of counts a sentence."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from workbench.problems import WorkbenchError
from workbench.scoring.attachment import (
    AttachmentCounts,
    Pairs,
    attachment_scores,
    count_attachments,
    paired,
)
from workbench.scoring.brackets import (
    Bracket,
    count_crossing,
    count_matches,
    over_kept_words,
    percentage,
    spans,
)
from workbench.scoring.pairing import aligned, within_length
from workbench.trees.clean import clean, renamed
from workbench.trees.corpus import Corpus
from workbench.trees.dependencies import implied_dependencies, report_uncovered
from workbench.trees.dialects import PENN_PUNCTUATION
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree, is_failed_parse, under_root
from workbench.trees.write import fingerprint
from workbench.version import __version__

_SAME_LABEL = {"PRT": "ADVP"}


class Analysis(NamedTuple):
    """A cleaned tree as the scorer sees it."""

    tree: Tree
    leaves: list[Tree]
    kept: list[bool]  # by word: whether its gold tag is not punctuation
    brackets: list[Bracket]  # parents first, over the kept words
    phrases: list[Tree]  # the node of each bracket


class Row(NamedTuple):
    sentence: int  # position among all the gold trees, from 1
    length: int
    gold: int
    test: int
    matched: int
    unlabelled_matched: int
    crossing: int
    exact: int
    words: int  # without punctuation
    correct_tags: int
    failed: int


def _analysis(
    tree: Tree, kept: list[bool] | None, punctuation: frozenset[str], merges: Mapping[str, str]
) -> Analysis:
    tree = clean(under_root(tree))
    leaves, phrases = spans(tree)
    if kept is None:
        kept = [leaf.label.category not in punctuation for leaf in leaves]
    if merges:
        tree = renamed(tree, merges)
        leaves, phrases = spans(tree)
    labelled = (
        (_SAME_LABEL.get(node.label.category, node.label.category), start, end)
        for node, start, end in phrases[1:]
    )
    scored = [node for node, start, end in phrases[1:] if any(kept[start:end])]
    return Analysis(tree, leaves, kept, over_kept_words(labelled, kept), scored)


def _row(number: int, gold: Analysis, test: Analysis) -> Row:
    matched = count_matches(gold.brackets, test.brackets)
    failed = is_failed_parse(test.tree) and bool(gold.leaves)
    tags = zip(gold.leaves, test.leaves, gold.kept, strict=False)
    return Row(
        number,
        len(gold.leaves),
        len(gold.brackets),
        len(test.brackets),
        matched,
        count_matches((span[1:] for span in gold.brackets), (span[1:] for span in test.brackets)),
        count_crossing(gold.brackets, test.brackets),
        int(matched == len(gold.brackets) == len(test.brackets) and not failed),
        sum(gold.kept),
        sum(kept and ours.label.category == theirs.label.category for ours, theirs, kept in tags),
        int(failed),
    )


@dataclass(frozen=True)
class Score:
    rows: pd.DataFrame  # with the fields of Row
    signature: str
    parses: Sequence[Analysis]
    attachments: Sequence[Pairs] | None = None  # by sentence, if dependencies were asked for

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The totals, as `eval --json` gives them."""
        total, count = self.rows.sum(), len(self.rows)
        gold, test = total["gold"], total["test"]
        matched, unlabelled = total["matched"], total["unlabelled_matched"]
        return {
            "f1": percentage(2 * matched, gold + test),
            "precision": percentage(matched, test),
            "recall": percentage(matched, gold),
            "unlabelled_f1": percentage(2 * unlabelled, gold + test),
            "unlabelled_precision": percentage(unlabelled, test),
            "unlabelled_recall": percentage(unlabelled, gold),
            "exact": percentage(total["exact"], count),
            "average_crossing": float(total["crossing"] / count),
            "no_crossing": percentage((self.rows["crossing"] == 0).sum(), count),
            "tagging": percentage(total["correct_tags"], total["words"]),
            **self._attachment_scores(total),
            "sentences": count,
            "failed": int(total["failed"]),
            "gold_brackets": int(gold),
            "test_brackets": int(test),
            "matched_brackets": int(matched),
            "signature": self.signature,
        }

    def _attachment_scores(self, total: "pd.Series[int]") -> dict[str, float]:
        if self.attachments is None:
            return {}
        return attachment_scores(
            AttachmentCounts(*(total[name] for name in AttachmentCounts._fields))
        )


class Scorer:
    """Scores any number of systems against the gold sentences that are within a length."""

    def __init__(
        self,
        corpus: Corpus,
        max_length: int | None = None,
        only: int | None = None,
        merges: Mapping[str, str] | None = None,
        heads: HeadRules | None = None,
    ) -> None:
        """`only` is the number of the one sentence to score; `merges` renames labels and tags.

        With `heads`, the dependencies that they imply are scored too.
        """
        self._heads = heads
        self._merges = merges or {}
        self.corpus = corpus
        self.max_length = max_length or None
        self.chosen = [corpus.index_of(only)] if only else within_length(corpus, max_length)
        if not self.chosen:
            limit = f" of up to {max_length} tokens; raise --max-length" if corpus.trees else ""
            raise WorkbenchError(f"{corpus.name}: there is no sentence to score{limit}")
        self.gold = [
            _analysis(corpus.trees[i], None, corpus.punctuation, self._merges) for i in self.chosen
        ]
        self.signature = self._signature()
        if heads:
            report_uncovered((sentence.tree for sentence in self.gold), heads)

    def _signature(self) -> str:
        tags = self.corpus.punctuation
        punctuation = "collins" if tags == PENN_PUNCTUATION else " ".join(sorted(tags)) or "none"
        data = fingerprint(sentence.tree for sentence in self.gold)
        length = self.max_length or "all"
        merges = " ".join(f"{old}>{new}" for old, new in sorted(self._merges.items()))
        settings = f"len:{length}|punct:{punctuation}" + (f"|merge:{merges}" if merges else "")
        if self._heads:
            settings += f"|heads:{hashlib.sha256(self._heads.text.encode()).hexdigest()[:8]}"
        return f"parseval|{settings}|gold:{data}|version:{__version__}"

    def position(self, number: int) -> int:
        """Where the sentence with this number is among those scored."""
        if (index := self.corpus.index_of(number)) not in self.chosen:
            raise WorkbenchError(f"sentence {number} is longer than --max-length {self.max_length}")
        return self.chosen.index(index)

    def score_corpus(self, test: Corpus) -> Score:
        """Score a parser's output file, after checking that it has the gold sentences."""
        return self.score(aligned(self.corpus, test, self.chosen).trees)

    def f1_counts(self, positions: Sequence[int], trees: Sequence[Tree]) -> tuple[int, int]:
        """The numerator and denominator of F1, for the trees of just some sentences."""
        matched = brackets = 0
        for position, tree in zip(positions, trees, strict=True):
            gold = self.gold[position]
            test = _analysis(tree, gold.kept, frozenset(), self._merges)
            matched += count_matches(gold.brackets, test.brackets)
            brackets += len(gold.brackets) + len(test.brackets)
        return 2 * matched, brackets

    def score(self, trees: Sequence[Tree]) -> Score:
        """Score trees that are known to have the words of the chosen gold ones."""
        pairs = zip(self.gold, trees, strict=True)
        parses = [_analysis(tree, gold.kept, frozenset(), self._merges) for gold, tree in pairs]
        numbered = zip(self.chosen, self.gold, parses, strict=True)
        rows = [_row(index + 1, gold, test) for index, gold, test in numbered]
        if not self._heads:
            return Score(pd.DataFrame(rows), self.signature, parses)
        attachments = [
            paired(
                implied_dependencies(gold.tree, self._heads),
                implied_dependencies(test.tree, self._heads),
                gold.kept,
            )
            for gold, test in zip(self.gold, parses, strict=True)
        ]
        counts = pd.DataFrame(map(count_attachments, attachments))
        return Score(pd.DataFrame(rows).join(counts), self.signature, parses, attachments)
