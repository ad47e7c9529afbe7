"""Saying where head rules do not fit a treebank."""

from collections import Counter
from collections.abc import Iterable, Mapping

from workbench.problems import listed, notice
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.label_patterns import fits_any
from workbench.trees.tree import NO_PARSE, ROOT, Tree

_MOST_UNKNOWN = 0.7  # of the words


class HeadCoverage:
    """How much of some trees a set of head rules knows, and how much it can only guess."""

    def __init__(self, phrases: Iterable[str] = (), tags: Mapping[str, int] = {}) -> None:
        self._phrases = set(phrases)  # that branch
        self._tags = Counter(tags)

    def add(self, tree: Tree) -> None:
        for node in tree.nodes():
            if node.word:
                self._tags[node.label.category] += 1
            elif len(node.children) > 1:
                self._phrases.add(node.label.category)

    def report(self, rules: HeadRules) -> None:
        """Each notice is given once for these rules."""
        uncovered = {label for label in self._phrases if not rules.covers(label)}
        uncovered -= {ROOT.category, NO_PARSE.category}
        if new := sorted(uncovered - rules.reported):
            rules.reported |= uncovered
            notice(
                f"no head rule covers {listed(new, 20)}, so the default rule (*) chooses their "
                "heads; `workbench heads` proposes rules for --heads"
            )
        if self._phrases - uncovered and rules.text == default_head_rules().text:
            self._report_tags(rules)

    def _report_tags(self, rules: HeadRules) -> None:
        """Penn's own tags are not all named either: a determiner is never a head."""
        named = rules.labels()
        unknown = [tag for tag, _ in self._tags.most_common() if not fits_any(named, tag)]
        words = sum(self._tags[tag] for tag in unknown)
        if words > _MOST_UNKNOWN * self._tags.total() and not rules.has_reported_tags:
            rules.has_reported_tags = True
            notice(
                f"the default head rules are for Penn's tags, and do not know {listed(unknown)}, "
                "so most heads are chosen by their position alone; `workbench heads` proposes "
                "rules for --heads"
            )


def report_uncovered(trees: Iterable[Tree], rules: HeadRules) -> None:
    coverage = HeadCoverage()
    for tree in trees:
        coverage.add(tree)
    coverage.report(rules)
