"""What a treebank holds, counted."""

from collections import Counter
from statistics import mean, median
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.formats.normalizing import LEMMAS, METADATA
from workbench.trees.clean import clean
from workbench.trees.traces import kind_of
from workbench.trees.tree import EMPTY_TAG, Tree


class Inventory:
    """Labels and rules are those of the cleaned trees; ROOT is not counted as a label."""

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.lengths: list[int] = []
        self.words: Counter[str] = Counter()
        self.tags: Counter[str] = Counter()
        self.labels: Counter[str] = Counter()
        self.rules: Counter[str] = Counter()
        self.function_tags: Counter[str] = Counter()
        self.empty_elements: Counter[str] = Counter()
        for tree in corpus.trees:
            self._add_removed(tree)
            self._add_cleaned(clean(tree))

    def _add_removed(self, tree: Tree) -> None:
        for node in tree.nodes():
            if node.label.suffix:
                self.function_tags.update(node.label.functions)
            elif node.label.category == EMPTY_TAG:
                self.empty_elements[kind_of(node.word)] += 1

    def _add_cleaned(self, tree: Tree) -> None:
        nodes = list(tree.nodes())
        leaves = [node for node in nodes if node.word]
        self.lengths.append(len(leaves))
        self.words.update([leaf.word for leaf in leaves])
        self.tags.update([leaf.label.category for leaf in leaves])
        self.labels.update([node.label.category for node in nodes[1:] if node.children])
        self.rules.update([rule_text(node) for node in nodes if node.children])

    def summary(self) -> dict[str, Any]:
        removed = Counter[str]()
        for tally in self.corpus.removed.values():
            removed.update(tally)
        return {
            "files": len({place.file for place in self.corpus.places}),
            "trees": len(self.corpus),
            "tokens": self.words.total(),
            "distinct_words": len(self.words),
            "mean_length": float(mean(self.lengths)),
            "median_length": float(median(self.lengths)),
            "longest": max(self.lengths),
            "trees_up_to_40_tokens": sum(length <= 40 for length in self.lengths),
            "distinct_labels": len(self.labels),
            "distinct_tags": len(self.tags),
            "distinct_function_tags": len(self.function_tags),
            "empty_elements": self.empty_elements.total(),
            "lemmas": removed[LEMMAS],
            "metadata_tokens": removed[METADATA],
            "distinct_rules": len(self.rules),
            "rules_seen_once": sum(count == 1 for count in self.rules.values()),
        }


def rule_text(node: Tree) -> str:
    return f"{node.label.category} → {' '.join([child.label.category for child in node.children])}"


def unseen(counts: Counter[str], known: Counter[str]) -> Counter[str]:
    return Counter({name: count for name, count in counts.items() if name not in known})
