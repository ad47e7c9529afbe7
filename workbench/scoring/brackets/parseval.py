"""The standard score, as docs/scoring.md defines it: one row of counts a sentence."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.punctuation import with_punctuation
from workbench.corpora.run_files import DISCONTINUOUS_SIGN
from workbench.formats.dialects import PENN_PUNCTUATION
from workbench.formats.writing import Fingerprint
from workbench.problems import WorkbenchError, notice
from workbench.scoring.brackets import discontinuous
from workbench.scoring.brackets.full_trees import (
    BRACKETS_ALONE,
    FullScore,
    Wanted,
    report_nothing_to_score,
)
from workbench.scoring.brackets.kbest import kbest_lists, oracle_scores
from workbench.scoring.brackets.label_checks import report_other_labels
from workbench.scoring.brackets.spans import (
    Bracket,
    count_crossing,
    count_matches,
    spans,
)
from workbench.scoring.dependencies.attachment import (
    AttachmentCounts,
    Pairs,
    attachment_scores,
    count_attachments,
    fingerprint_of,
    paired,
)
from workbench.scoring.metrics import DISCONTINUOUS_F1, F1, LAS, UAS
from workbench.scoring.pairing import aligned
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import NO_MERGES, Merges, Score, Scorer, combined_merges, frame_of
from workbench.trees.clean import as_scored, clean, renamed
from workbench.trees.compact import selected
from workbench.trees.dependencies import implied_dependencies
from workbench.trees.gaps import recut
from workbench.trees.head_coverage import report_uncovered
from workbench.trees.heads import HeadRules
from workbench.trees.tree import EMPTY_TAG, Tree, is_failed_parse, under_root
from workbench.version import __version__

SAME_LABEL = {"PRT": "ADVP"}


class Analysis(NamedTuple):
    """A cleaned tree as the scorer sees it."""

    tree: Tree
    leaves: list[Tree]
    kept: list[bool]  # by word: whether its gold tag is not punctuation
    brackets: list[Bracket]  # parents first, over the kept words
    phrases: list[Tree]  # the node of each bracket


class Row(NamedTuple):
    sentence: int  # its number among all the gold trees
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
    tree = under_root(tree)
    leaves, phrases = spans(tree)
    if not _is_clean(leaves, phrases):  # a parser's trees mostly are
        tree = clean(tree)
        leaves, phrases = spans(tree)
    if kept is None:
        kept = [leaf.label.category not in punctuation for leaf in leaves]
    if merges:
        tree = renamed(tree, merges)
        leaves, phrases = spans(tree)
    words_before = [0, *accumulate(kept)]
    brackets = []
    scored = []
    for node, start, end in phrases[1:]:
        if words_before[start] < words_before[end]:
            label = SAME_LABEL.get(node.label.category, node.label.category)
            brackets.append(Bracket(label, words_before[start], words_before[end]))
            scored.append(node)
    return Analysis(tree, leaves, kept, brackets, scored)


def _is_clean(leaves: list[Tree], phrases: list[tuple[Tree, int, int]]) -> bool:
    return not (
        any(leaf.label.suffix or leaf.label.category == EMPTY_TAG for leaf in leaves)
        or any(node.label.suffix or start == end for node, start, end in phrases)
    )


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
class BracketScore(Score):
    signature: str
    gold: Sequence[Analysis]  # these two with the merges made
    parses: Sequence[Analysis]
    attachments: Sequence[Pairs] | None  # by sentence, if dependencies were asked for
    gold_labels: Counter[str]  # these two count brackets
    test_labels: Counter[str]
    labels_by_role: Mapping[str, Sequence[str]]  # for error classes, as the dialect lists them
    oracle: Sequence[dict[str, float]] = ()  # by k, if the parses came as lists

    @cached_property
    def summary(self) -> dict[str, Any]:
        total = self.rows.sum()
        count = len(self.rows)
        gold = total["gold"]
        test = total["test"]
        matched = total["matched"]
        unlabelled = total["unlabelled_matched"]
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
            **(discontinuous.summary(dict(total)) if "gold_discontinuous" in total else {}),
            **self._attachment_scores(total),
            **(self.full.summary(dict(total)) if self.full else {}),
            "sentences": count,
            "failed": int(total["failed"]),
            "gold_brackets": int(gold),
            "test_brackets": int(test),
            "matched_brackets": int(matched),
            "signature": self.signature,
            **({"oracle": list(self.oracle)} if self.oracle else {}),
        }

    @property
    def gives_only_tags(self) -> bool:
        summary = self.summary
        return bool(summary["gold_brackets"]) and not summary["test_brackets"] + summary["failed"]

    def _attachment_scores(self, total: Any) -> dict[str, float]:
        if self.attachments is None:
            return {}
        return attachment_scores(
            AttachmentCounts(*(total[name] for name in AttachmentCounts._fields))
        )


class BracketScorer(Scorer):
    """Scores any number of systems against the gold sentences that are within a length."""

    def __init__(
        self,
        corpus: Corpus,
        max_length: int | None = None,
        only: Sequence[int] = (),
        heads: HeadRules | None = None,
        wanted: Wanted = BRACKETS_ALONE,
    ) -> None:
        """With `heads`, the dependencies that they imply are scored too."""
        super().__init__(with_punctuation(corpus), max_length, only)
        self.heads = heads
        self.wanted = wanted
        self.metrics = [F1, *([UAS, LAS] if heads else []), *wanted.metrics]
        if corpus.is_discontinuous:
            self.metrics.append(DISCONTINUOUS_F1)
        self._gold: dict[frozenset[tuple[str, str]], list[Analysis]] = {}
        if heads:
            report_uncovered(map(clean, self.trees), heads)
        report_nothing_to_score(self.trees, wanted, corpus.name)

    def gold(self, merges: Merges = NO_MERGES) -> list[Analysis]:
        key = frozenset(merges.items())
        if key not in self._gold:
            self._gold[key] = [self._gold_analysis(tree, merges) for tree in self.trees]
        return self._gold[key]

    def _gold_analysis(self, tree: Tree, merges: Merges) -> Analysis:
        return _analysis(tree, None, self.corpus.punctuation, merges)

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(clean(under_root(tree)) for tree in self.trees)

    @cached_property
    def _full_fingerprint(self) -> Fingerprint:
        return Fingerprint(as_scored(under_root(tree)) for tree in self.trees)

    def signature(self, merges: Merges = NO_MERGES) -> str:
        tags = self.corpus.punctuation
        punctuation = "collins" if tags == PENN_PUNCTUATION else " ".join(sorted(tags)) or "none"
        settings = f"len:{self.max_length or 'all'}|punct:{punctuation}"
        if merges:
            settings += "|merge:" + " ".join(f"{old}>{new}" for old, new in sorted(merges.items()))
        if self.heads:
            settings += f"|heads:{fingerprint_of(self.heads)}"
        settings += f"|gold:{self._fingerprint}"
        if any(self.wanted):
            settings += f"|full:{self._full_fingerprint}"
        if self.corpus.is_discontinuous:
            settings += DISCONTINUOUS_SIGN
        return f"parseval|{settings}|version:{__version__}"

    def score_corpus(self, test: Corpus, counts_only: bool = False) -> BracketScore:
        runs = [corpus.run for corpus in (self.corpus, test) if corpus.run]
        merges = combined_merges(*(run.merges for run in runs))
        lists = kbest_lists(test, [len(self.corpus), len(self.chosen)])
        firsts = test.subset(each[0] for each in lists) if lists else test
        try:
            firsts = aligned(self.corpus, firsts, self.chosen)
        except WorkbenchError:  # if they are no lists after all, the error must count every tree
            firsts = aligned(self.corpus, test, self.chosen)
            lists = None
        score = self.score(firsts.trees, merges, counts_only)
        if lists:
            notice(f"{test.name}: read as lists of parses; the first of each is scored")
            score = replace(score, oracle=self._oracle(test, lists, merges))
        report_other_labels(score.gold_labels, score.test_labels, test.name)
        return score

    def _oracle(self, test: Corpus, lists: list[range], merges: Merges) -> list[dict[str, float]]:
        if len(lists) > len(self.chosen):
            lists = [lists[index] for index in self.chosen]
        return oracle_scores(
            [
                self.right_and_scored([position] * len(own), selected(test.trees, own), merges)
                for position, own in enumerate(lists)
            ]
        )

    def right_and_scored(
        self, positions: Sequence[int], trees: Sequence[Tree], merges: Merges
    ) -> list[tuple[int, int]]:
        merges = combined_merges(merges)
        all_gold = self.gold(merges)
        counts = []
        for position, tree in zip(positions, trees, strict=True):
            gold = all_gold[position]
            test = _analysis(tree, gold.kept, frozenset(), merges)
            ours, theirs = (self._scored_brackets(each, merges) for each in (gold, test))
            counts.append((2 * count_matches(ours, theirs), len(ours) + len(theirs)))
        return counts

    def _scored_brackets(self, analysis: Analysis, merges: Merges) -> Sequence[Any]:
        if not self.corpus.is_discontinuous:
            return analysis.brackets
        return discontinuous.yields_of(analysis.tree, analysis.kept, merges)

    def _row(self, number: int, gold: Analysis, test: Analysis, merges: Merges) -> Any:
        row = _row(number, gold, test)
        if not self.corpus.is_discontinuous:
            return row
        counts = discontinuous.counts_of(
            *(self._scored_brackets(each, merges) for each in (gold, test))
        )
        is_exact = counts["matched"] == counts["gold"] == counts["test"] and not row.failed
        return row._asdict() | counts | {"exact": int(is_exact)}

    def score(
        self, trees: Sequence[Tree], merges: Merges = NO_MERGES, counts_only: bool = False
    ) -> BracketScore:
        """With `counts_only` no tree is kept for error reports, so any number fit in memory."""
        merges = combined_merges(merges)
        if self.corpus.is_discontinuous:
            trees = [recut(under_root(tree), self.corpus.punctuation) for tree in trees]
        kept_gold = [] if counts_only else self.gold(merges)
        all_gold = kept_gold or (self._gold_analysis(tree, merges) for tree in self.trees)
        rows = []
        attachment_rows = []
        parses = []
        attachments = []
        gold_labels: Counter[str] = Counter()
        test_labels: Counter[str] = Counter()
        for number, gold, tree in zip(self.numbers, all_gold, trees, strict=True):
            test = _analysis(tree, gold.kept, frozenset(), merges)
            rows.append(self._row(number, gold, test, merges))
            gold_labels.update([bracket.label for bracket in gold.brackets])
            test_labels.update([bracket.label for bracket in test.brackets])
            pairs = self._attachments(gold, test)
            if self.heads:
                attachment_rows.append(count_attachments(pairs))
            if not counts_only:
                parses.append(test)
                attachments.append(pairs)
        full, full_rows = self._full_score(trees, merges)
        frame = frame_of(rows).join(frame_of(attachment_rows)).join(frame_of(full_rows))
        return BracketScore(
            rows=frame,
            signature=self.signature(merges),
            trees=trees,
            merges=merges,
            gold=kept_gold,
            parses=parses,
            attachments=attachments if self.heads else None,
            gold_labels=gold_labels,
            test_labels=test_labels,
            labels_by_role=self.corpus.classes,
            full=full,
        )

    def _full_score(
        self, trees: Sequence[Tree], merges: Merges
    ) -> tuple[FullScore | None, list[dict[str, int]]]:
        """The totals come with each sentence's counts."""
        if not any(self.wanted):
            return None, []
        names = SAME_LABEL | {old: SAME_LABEL.get(new, new) for old, new in merges.items()}
        full = FullScore(self.wanted)
        pairs = zip(self.trees, trees, strict=True)
        return full, [full.add_trees(*pair, self.corpus.punctuation, names) for pair in pairs]

    def _attachments(self, gold: Analysis, test: Analysis) -> Pairs:
        if not self.heads:
            return []
        expected = implied_dependencies(gold.tree, self.heads)
        return paired(expected, implied_dependencies(test.tree, self.heads), gold.kept)
