"""Scoring any number of systems' graphs against the gold ones."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.formats.writing import Fingerprint
from workbench.problems import WorkbenchError, counted, excerpt, notice
from workbench.scoring.graphs.smatch import Match, match
from workbench.scoring.metrics import SMATCH
from workbench.scoring.pairing import aligned
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import NO_MERGES, Merges, Score, Scorer, frame_of
from workbench.trees.graphs import GraphTree, as_graph
from workbench.trees.tree import Tree
from workbench.version import __version__


@dataclass(frozen=True, kw_only=True)
class GraphScore(Score):
    scorer: "GraphScorer"
    matches: Sequence[Match]

    @cached_property
    def summary(self) -> dict[str, Any]:
        total = self.rows.sum()
        matched, gold, test = (int(total[name]) for name in SMATCH.counts)
        return {
            "smatch": percentage(2 * matched, gold + test),
            "precision": percentage(matched, test),
            "recall": percentage(matched, gold),
            "exact": percentage(total["exact"], len(self.rows)),
            "sentences": len(self.rows),
            "failed": int(total["failed"]),
            "gold_triples": gold,
            "test_triples": test,
            "matched_triples": matched,
            "signature": self.scorer.signature(),
        }


class GraphScorer(Scorer):
    metrics = (SMATCH,)

    def __init__(
        self, corpus: Corpus, max_length: int | None, seed: int, only: Sequence[int] = ()
    ) -> None:
        super().__init__(corpus, max_length, only)
        self.seed = seed
        self.gold = [as_graph(tree).triples() for tree in self.trees]
        if failed := sum(tree.is_fallback for tree in self.trees):
            notice(f"{corpus.name}: no triples in {counted(failed, 'gold graph')} marked as failed")

    @cached_property
    def _fingerprint(self) -> Fingerprint:
        return Fingerprint(self.trees)

    def signature(self, merges: Merges = NO_MERGES) -> str:
        settings = f"len:{self.max_length or 'all'}|seed:{self.seed}|gold:{self._fingerprint}"
        return f"smatch|{settings}|version:{__version__}"

    def _match(self, position: int, tree: Tree) -> Match:
        return match(self.gold[position], as_graph(tree).triples(), self.seed)

    def score(self, trees: Sequence[Tree], merges: Merges = NO_MERGES) -> GraphScore:
        matches = [self._match(*each) for each in enumerate(trees)]
        rows = [
            {
                "sentence": number,
                "length": len(gold.children),
                "gold": found.gold,
                "test": found.test,
                "matched": found.matched,
                "exact": int(not found.missing and not found.extra),
                "failed": int(as_graph(tree).is_fallback),
            }
            for number, gold, tree, found in zip(
                self.numbers, self.trees, trees, matches, strict=True
            )
        ]
        return GraphScore(rows=frame_of(rows), trees=trees, scorer=self, matches=matches)

    def score_corpus(self, test: Corpus, counts_only: bool = False) -> GraphScore:
        """Graphs are paired by their order, since parsers write their sentences in many ways."""
        parses = aligned(
            self.corpus, replace(test, trees=list(map(_wordless, test.trees))), self.chosen
        )
        rows = zip(self.trees, parses.trees, parses.places, strict=True)
        unlike = [(gold, place) for gold, tree, place in rows if _differ(gold, tree)]
        if unlike:
            gold, place = unlike[0]
            example = f"that of {place} should be '{excerpt(as_graph(gold).sentence, 40)}'"
            if 2 * len(unlike) > len(parses):
                raise WorkbenchError(
                    f"{test.name} has other sentences than the gold graphs; {example}"
                )
            notice(f"{test.name}: {counted(len(unlike), 'graph')} with another sentence; {example}")
        return self.score(parses.trees)

    def right_and_scored(
        self, positions: Sequence[int], trees: Sequence[Tree], merges: Merges
    ) -> list[tuple[int, int]]:
        return [(2 * m.matched, m.gold + m.test) for m in map(self._match, positions, trees)]


def _wordless(tree: Tree) -> GraphTree:
    graph = as_graph(tree)
    copy = GraphTree(graph.root, graph.comments)
    copy.children = ()
    return copy


def _differ(gold: Tree, test: Tree) -> bool:
    ours, theirs = (
        "".join(filter(str.isalnum, as_graph(tree).sentence.casefold())) for tree in (gold, test)
    )
    return bool(ours and theirs and ours != theirs)
