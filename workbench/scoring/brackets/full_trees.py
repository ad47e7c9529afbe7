"""Scoring what cleaning removes: function tags, empty elements, and their antecedents.

Function tags are scored as by Blaheta and Charniak (2000), and the others as by Johnson (2002).
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

from workbench.problems import notice
from workbench.scoring.brackets.spans import Bracket
from workbench.scoring.metrics import ANTECEDENT_F1, EMPTY_F1, FUNCTIONS_F1, Metric
from workbench.scoring.percentages import percentage
from workbench.trees.traces import empty_elements, is_empty_element, placed_nodes
from workbench.trees.tree import Tree, under_root, with_functions

Records = list[dict[str, Any]]
FunctionTags = tuple[str, ...]


class Wanted(NamedTuple):
    functions: bool = False
    empty: bool = False

    @property
    def metrics(self) -> list[Metric]:
        of_functions = [FUNCTIONS_F1] if self.functions else []
        return [*of_functions, EMPTY_F1, ANTECEDENT_F1] if self.empty else of_functions


BRACKETS_ALONE = Wanted()


class Element(NamedTuple):
    """Positions count the scored words."""

    kind: str
    position: int
    antecedent: tuple[int, int] | None


class FullAnalysis(NamedTuple):
    functions: dict[Bracket, list[FunctionTags]]  # of each phrase with that bracket, parents first
    elements: list[Element]


def full_analysis(tree: Tree, kept: Sequence[bool], names: Mapping[str, str]) -> FullAnalysis:
    """`names` has the categories that are scored under another name."""
    tree = under_root(tree)
    before = [0, *accumulate(kept)]
    functions = defaultdict(list)
    for node, start, end, _, _ in placed_nodes(tree)[1:]:
        if node.children and before[start] < before[end]:
            category = names.get(node.label.category, node.label.category)
            tags = tuple(dict.fromkeys(node.label.functions)) if node.label.suffix else ()
            functions[Bracket(category, before[start], before[end])].append(tags)
    elements = []
    for element in empty_elements(tree):
        antecedent = element.antecedent
        span = antecedent and (before[antecedent.start], before[antecedent.end])
        elements.append(Element(element.kind, before[element.leaf.start], span))
    return FullAnalysis(dict(functions), elements)


def matched_phrases(
    gold: FullAnalysis, test: FullAnalysis
) -> Iterator[tuple[Bracket, FunctionTags, FunctionTags]]:
    """Where a bracket is repeated, the phrases with the same tags pair first."""
    for bracket, of_gold in gold.functions.items():
        of_test = test.functions.get(bracket, [])
        if len(of_gold) > 1 or len(of_test) > 1:
            common = Counter(of_gold) & Counter(of_test)
            yield from ((bracket, tags, tags) for tags in common.elements())
            of_gold = list((Counter(of_gold) - common).elements())
            of_test = list((Counter(of_test) - common).elements())
        for gold_tags, test_tags in zip(of_gold, of_test, strict=False):
            yield bracket, gold_tags, test_tags


class _Tally:
    """One metric's counts, for each tag or kind."""

    def __init__(self, metric: Metric) -> None:
        self._metric = metric
        self.matched = Counter[str]()
        self.gold = Counter[str]()
        self.test = Counter[str]()

    def add(
        self, gold: Sequence[tuple[Any, ...]], test: Sequence[tuple[Any, ...]]
    ) -> dict[str, int]:
        """Each item starts with its tag or kind. Gives the sentence's counts."""
        matched = list((Counter(gold) & Counter(test)).elements())
        for counts, items in ((self.matched, matched), (self.gold, gold), (self.test, test)):
            counts.update(item[0] for item in items)
        return dict(zip(self._metric.counts, map(len, (matched, gold, test)), strict=True))

    def scores(self, name: str | None = None) -> dict[str, Any]:
        matched, gold, test = (
            counts.total() if name is None else counts[name]
            for counts in (self.matched, self.gold, self.test)
        )
        return {
            "gold": gold,
            "test": test,
            "matched": matched,
            "precision": percentage(matched, test),
            "recall": percentage(matched, gold),
            "f1": percentage(2 * matched, gold + test),
        }

    def names(self) -> list[str]:
        """The commonest first."""
        return sorted(self.gold | self.test, key=lambda name: (-self.gold[name], name))


class FullScore:
    def __init__(self, wanted: Wanted) -> None:
        self.wanted = wanted
        self.tallies = {metric: _Tally(metric) for metric in wanted.metrics}
        self._confusions = Counter[tuple[str, str]]()

    def add(self, gold: FullAnalysis, test: FullAnalysis) -> dict[str, int]:
        """Gives the sentence's counts."""
        counts: dict[str, int] = {}
        if self.wanted.functions:
            counts |= self._add_functions(gold, test)
        if self.wanted.empty:
            of_gold = [element[:2] for element in gold.elements]
            of_test = [element[:2] for element in test.elements]
            counts |= self.tallies[EMPTY_F1].add(of_gold, of_test)
            counts |= self.tallies[ANTECEDENT_F1].add(gold.elements, test.elements)
        return counts

    def add_trees(
        self, gold: Tree, test: Tree, punctuation: Collection[str], names: Mapping[str, str]
    ) -> dict[str, int]:
        kept = [leaf.label.category not in punctuation for leaf in gold.leaves()]
        return self.add(full_analysis(gold, kept, names), full_analysis(test, kept, names))

    def _add_functions(self, gold: FullAnalysis, test: FullAnalysis) -> dict[str, int]:
        of_gold = []
        of_test = []
        for phrase, (bracket, gold_tags, test_tags) in enumerate(matched_phrases(gold, test)):
            of_gold += [(tag, phrase) for tag in gold_tags]
            of_test += [(tag, phrase) for tag in test_tags]
            if set(gold_tags) != set(test_tags):
                labels = (
                    with_functions(bracket.label, gold_tags),
                    with_functions(bracket.label, test_tags),
                )
                self._confusions[labels] += 1
        return self.tallies[FUNCTIONS_F1].add(of_gold, of_test)

    def summary(self, totals: Mapping[str, int]) -> dict[str, float]:
        """`totals` has the sums of some sentences' counts."""
        summary = {}
        for metric in self.tallies:
            matched, gold, test = (totals[name] for name in metric.counts)
            summary[metric.key] = percentage(2 * matched, gold + test)
            summary[metric.key.replace("f1", "precision")] = percentage(matched, test)
            summary[metric.key.replace("f1", "recall")] = percentage(matched, gold)
        return summary

    def by_tag(self) -> Records:
        tally = self.tallies[FUNCTIONS_F1]
        return [{"function_tag": tag, **tally.scores(tag)} for tag in tally.names()]

    def by_kind(self) -> Records:
        tally = self.tallies[EMPTY_F1]
        with_antecedents = self.tallies[ANTECEDENT_F1]
        return [
            {"element": kind, **tally.scores(kind)}
            | {ANTECEDENT_F1.key: with_antecedents.scores(kind)["f1"]}
            for kind in tally.names()
        ]

    def confusions(self) -> Records:
        return [
            {"gold": gold, "test": test, "count": count}
            for (gold, test), count in self._confusions.most_common()
        ]


def report_nothing_to_score(trees: Sequence[Tree], wanted: Wanted, name: str) -> None:
    if wanted.functions and not any(
        node.children and node.label.functions for tree in trees for node in tree.nodes()
    ):
        notice(f"{name}: no scored phrase has a function tag, so any score of those is 0")
    if wanted.empty and not any(is_empty_element(node) for tree in trees for node in tree.nodes()):
        notice(f"{name}: no scored tree has an empty element, so any score of those is 0")
