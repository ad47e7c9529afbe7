"""From a filled lexicalized chart to its parses."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from workbench.chart.forests.acyclic import marginals
from workbench.chart.forests.decoding import tree_nodes
from workbench.chart.forests.forest import NONE, PARENT, RIGHT, RULE, Forest
from workbench.chart.forests.kbest import Ranked, preorder, rank_forest
from workbench.models.grammar.collins.estimator import Estimator
from workbench.models.grammar.collins.features import LexicalEntries
from workbench.models.grammar.collins.items import DEPTH, IS_EXTRA, LABEL, LIST, Items
from workbench.models.grammar.collins.phrases import HeadedPhrase
from workbench.models.grammar.collins.plan import COMPLETE, LISTS, Plan
from workbench.models.grammar.shared.derivations import build_tree
from workbench.models.grammar.shared.posteriors import Posteriors
from workbench.models.interface import Prediction, Search
from workbench.trees.constraints import in_terms_of, missing_brackets
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label

_MOST_TRIED = 5000  # trees, in an exact search
_SPARE = 5  # trees for each that is wanted, where the PCFG has pruned for the labels too


class FilledChart:
    """A filled chart, and the parses to be had from it."""

    def __init__(
        self,
        items: Items,
        plan: Plan,
        words: LexicalEntries,
        estimator: Estimator,
        labels: Sequence[Label | None],
    ) -> None:
        count, edges, _ = items.counts.tolist()
        self._fields = items.fields[:count]
        self._scores = items.score[:count]
        self._best = items.best
        self._edges = items.edges[:edges]
        self._weights = items.weights[:edges]
        self._plan = plan
        self._words = words
        self._estimator = estimator
        self._labels = labels
        self._top = count - 1
        self._is_complete = self._fields[:, LIST] % LISTS == COMPLETE
        # Label 0 leaves no node in the tree.
        self._shown = self._fields[:, LABEL] * (
            self._is_complete & (self._fields[:, IS_EXTRA] == 0)
        )
        self._forest = Forest(self._shown.astype(np.int32)[:, None], self._edges, self._top)

    def parse(
        self, sentence: Sentence, search: Search, categories: list[Label]
    ) -> Prediction | None:
        if search.decode == "max-brackets":
            return self._posteriors(categories).by_brackets(sentence, search)
        if search.kbest == 1 and not sentence.brackets:
            best = self._best_parse(sentence, search.derivations)
        elif parses := list(islice(self._ranked(sentence, categories, search), search.kbest)):
            best = parses[0]._replace(runners_up=parses[1:])
        else:
            return None
        return self._posteriors(categories).add_details(best, search) if search.details else best

    def _ranked(
        self, sentence: Sentence, categories: list[Label], search: Search
    ) -> Iterator[Prediction]:
        """The plan has no step that crosses a given bracket, but some may lack its label."""
        ranked = rank_forest(
            self._edges,
            self._weights,
            np.append(self._scores, 0),
            lambda item: self._labels[self._shown[item]],
            self._top,
        )
        parses = (self._parse(each, sentence) for each in ranked)
        if not sentence.brackets:
            return parses
        given = in_terms_of({label.category for label in categories}, sentence.brackets)
        tried = islice(parses, _MOST_TRIED if search.exact else _SPARE * search.kbest)
        return (parse for parse in tried if not missing_brackets(parse.tree, given))

    def _best_parse(self, sentence: Sentence, with_derivation: bool) -> Prediction:
        if with_derivation:
            return self._parse(self._best_below(self._top), sentence)
        nodes = tree_nodes(self._forest, self._best).tolist()
        return Prediction(build_tree(nodes, self._labels, sentence), self._scores.item(self._top))

    def _best_below(self, item: int) -> Ranked:
        _, left, right, rule = self._edges[self._best[item]].tolist()
        children = tuple([self._best_below(child) for child in (left, right) if child != NONE])
        return Ranked(item, self._scores.item(item), children, (), rule)

    def _parse(self, derivation: Ranked, sentence: Sentence) -> Prediction:
        nodes = [
            (self._shown.item(node.vertex), len(node.children)) for node in preorder(derivation)
        ]
        phrase = self._phrase(derivation.children[0], iter(sentence.words))
        return Prediction(
            build_tree(nodes, self._labels, sentence), derivation.score, derivation=phrase
        )

    def _phrase(self, complete: Ranked, words: Iterator[str]) -> HeadedPhrase:
        """The derivation in the form that training trees are put in."""
        label = self._estimator.labels[self._fields[complete.vertex, LABEL]]
        if not complete.children:
            return HeadedPhrase(label, label, next(words))
        lefts = []
        rights = []
        (step,) = complete.children
        while not self._is_complete[step.vertex]:
            if len(step.children) == 1:
                (step,) = step.children
            elif self._is_complete[step.children[0].vertex]:
                lefts.append((step.children[0], step.rule))
                step = step.children[1]
            else:
                rights.append((step.children[1], step.rule))
                step = step.children[0]
        children = [
            self._phrase(child, words)._replace(is_complement=bool(is_complement))
            for child, is_complement in (*lefts, (step, 0), *rights[::-1])
        ]
        return HeadedPhrase(label, *children[len(lefts)][1:3], children, len(lefts))

    def _posteriors(self, categories: list[Label]) -> Posteriors:
        """Posteriors summed over heads, in a forest that has only what brackets need."""
        shares, log_probability = marginals(self._forest, self._weights)
        chosen = self._shown[self._edges[:, PARENT]] != 0
        edges = self._edges[chosen]
        group = self._fields[:, LIST] // LISTS
        children = np.where(edges[:, RIGHT] == NONE, NONE, group[edges[:, RIGHT]])
        is_unary = (edges[:, RIGHT] == NONE) | (self._fields[edges[:, PARENT], DEPTH] > 0)
        rows = [
            group[edges[:, PARENT]],
            np.where(is_unary, NONE, children),
            children,
            edges[:, RULE],
        ]
        forest = Forest(
            self._plan.groups.astype(np.int32),
            np.column_stack(rows).astype(np.int32),
            self._plan.root,
        )
        return Posteriors(forest, [shares[chosen]], log_probability, categories)
