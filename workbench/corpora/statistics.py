"""What a treebank holds, counted."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from statistics import mean, median
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.formats.conll import empty_nodes, multiword_tokens
from workbench.formats.normalizing import LEMMAS, METADATA
from workbench.trees.clean import clean
from workbench.trees.dependencies import BLANK, Token, main_tag, non_projective, structure_faults
from workbench.trees.gaps import Node, gap_count, joined
from workbench.trees.traces import kind_of
from workbench.trees.tree import EMPTY_TAG, Tree


class Ranking(NamedTuple):
    title: str
    key: str  # of the things that are counted
    counts: Counter[str]


class Inventory(ABC):
    first_screen: Sequence[str]  # the rankings that are shown unasked
    key = "first"  # of its column in the summary

    def __init__(self, corpus: Corpus) -> None:
        self.corpus = corpus
        self.lengths: list[int] = []
        self.words: Counter[str] = Counter()
        self.tags: Counter[str] = Counter()
        self.rules: Counter[str] = Counter()

    @abstractmethod
    def rankings(self) -> dict[str, Ranking]: ...

    def summary(self) -> dict[str, Any]:
        return {
            "files": len({place.file for place in self.corpus.places}),
            "trees": len(self.corpus),
            "tokens": self.words.total(),
            "distinct_words": len(self.words),
            "mean_length": float(mean(self.lengths)),
            "median_length": float(median(self.lengths)),
            "longest": max(self.lengths),
            "trees_up_to_40_tokens": sum(length <= 40 for length in self.lengths),
            **self._own_counts(),
            "distinct_rules": len(self.rules),
            "rules_seen_once": sum(count == 1 for count in self.rules.values()),
        }

    @abstractmethod
    def _own_counts(self) -> dict[str, int]: ...


class BracketInventory(Inventory):
    """Labels and rules are those of the cleaned trees; ROOT is not counted as a label."""

    first_screen = ("labels", "function_tags", "empty_kinds", "rules")

    def __init__(self, corpus: Corpus) -> None:
        super().__init__(corpus)
        self.labels: Counter[str] = Counter()
        self.function_tags: Counter[str] = Counter()
        self.empty_elements: Counter[str] = Counter()
        self.features: Counter[str] = Counter()
        self.with_gaps: Counter[str] = Counter()  # by label
        self.gaps: list[list[int]] = []  # for each tree, how many each such phrase has
        for tree in corpus.trees:
            if corpus.is_discontinuous:
                tree = self._add_gaps(joined(tree))
            self._add_removed(tree)
            self._add_cleaned(clean(tree))

    def _add_gaps(self, root: Node) -> Tree:
        phrases = [node for node in root.every() if gap_count(node.positions)]
        self.with_gaps.update(node.label.category for node in phrases)
        self.gaps.append([gap_count(node.positions) for node in phrases])
        return root.as_tree()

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
        self.features.update(
            part for leaf in leaves if leaf.features for part in leaf.features.split("|")
        )
        self.labels.update([node.label.category for node in nodes[1:] if node.children])
        self.rules.update([rule_text(node) for node in nodes if node.children])

    def rankings(self) -> dict[str, Ranking]:
        of_gaps = {"with_gaps": Ranking("Phrases with a gap", "label", self.with_gaps)}
        return {
            "labels": Ranking("Phrase labels", "label", self.labels),
            **(of_gaps if self.corpus.is_discontinuous else {}),
            "tags": Ranking("Tags", "tag", self.tags),
            "function_tags": Ranking("Function tags", "function_tag", self.function_tags),
            "empty_kinds": Ranking("Empty elements", "element", self.empty_elements),
            "features": Ranking("Features", "feature", self.features),
            "rules": Ranking("Rules", "rule", self.rules),
        }

    def _own_counts(self) -> dict[str, int]:
        removed = Counter[str]()
        for tally in self.corpus.removed.values():
            removed.update(tally)
        of_gaps = {
            "trees_with_gaps": sum(map(bool, self.gaps)),
            "phrases_with_gaps": self.with_gaps.total(),
            "gaps": sum(map(sum, self.gaps)),
            "most_gaps_in_a_phrase": max((max(own, default=0) for own in self.gaps), default=0),
        }
        return {
            **(of_gaps if self.corpus.is_discontinuous else {}),
            "distinct_labels": len(self.labels),
            "distinct_tags": len(self.tags),
            "distinct_function_tags": len(self.function_tags),
            "empty_elements": self.empty_elements.total(),
            "lemmas": removed[LEMMAS],
            "metadata_tokens": removed[METADATA],
        }


class ArcInventory(Inventory):
    """A tag is the UPOS, or else the XPOS. A rule is an arc's relation and its two words' tags."""

    first_screen = ("relations",)
    key = "count"

    def __init__(self, corpus: Corpus) -> None:
        super().__init__(corpus)
        self._trees = corpus.dependency_trees
        self._tokens = [token for tree in self._trees for token in tree.tokens]
        self.lengths = [len(tree.tokens) for tree in self._trees]
        self.words.update(token.word for token in self._tokens)
        self.tags.update(map(main_tag, self._tokens))
        self.relations = Counter(token.relation for token in self._tokens)
        self.crossing: list[dict[str, Any]] = []
        self.faults: list[dict[str, Any]] = []
        for tree, place in zip(self._trees, corpus.places, strict=True):
            self._add(tree.tokens, str(place))

    def _add(self, tokens: Sequence[Token], place: str) -> None:
        for token in tokens:
            head = main_tag(tokens[token.head - 1]) if 0 < token.head <= len(tokens) else "ROOT"
            self.rules[f"{head} → {main_tag(token)} ({token.relation})"] += 1
        for number in non_projective(tokens):
            token = tokens[number - 1]
            arc = f"{tokens[token.head - 1].word} → {token.word} ({token.relation})"
            self.crossing.append({"place": place, "word": number, "arc": arc})
        if found := structure_faults(tokens):
            self.faults.append({"place": place, "fault": "; ".join(found)})

    def _counted(self, values_of: Callable[[Token], Iterable[str]]) -> Counter[str]:
        values = (value for token in self._tokens for value in values_of(token))
        return Counter(value for value in values if value != BLANK)

    def rankings(self) -> dict[str, Ranking]:
        features = self._counted(lambda token: token.features.split("|"))
        return {
            "relations": Ranking("Relations", "relation", self.relations),
            "tags": Ranking("Tags", "tag", self.tags),
            "xpos": Ranking("XPOS tags", "tag", self._counted(lambda token: [token.tag])),
            "features": Ranking("Features", "feature", features),
            "rules": Ranking("Arcs, by their words' tags", "rule", self.rules),
        }

    def _own_counts(self) -> dict[str, int]:
        return {
            "multiword_tokens": sum(map(multiword_tokens, self._trees)),
            "empty_nodes": sum(map(empty_nodes, self._trees)),
            "non_projective_arcs": len(self.crossing),
            "non_projective_sentences": len({arc["place"] for arc in self.crossing}),
            "not_trees": len(self.faults),
            "distinct_tags": len(self.tags),
            "distinct_relations": len(self.relations),
            "distinct_lemmas": len(self._counted(lambda token: [token.lemma])),
        }

    def summary(self) -> dict[str, Any]:
        """CoNLL-U speaks of sentences and words, and its tokens are something else."""
        summary = super().summary()
        return {"sentences": summary.pop("trees"), "words": summary.pop("tokens"), **summary}


def rule_text(node: Tree) -> str:
    return f"{node.label.category} → {' '.join([child.label.category for child in node.children])}"


def unseen(counts: Counter[str], known: Counter[str]) -> Counter[str]:
    return Counter({name: count for name, count in counts.items() if name not in known})
