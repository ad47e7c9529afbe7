"""A dependency treebank as a treebank of phrases, and the way back for its parses."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import literal_label
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.formats.text import Place
from workbench.models.dependencies.examples import training_trees
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.arcs.kind import WRAPPER
from workbench.problems import WorkbenchError
from workbench.transforms.nodes import Nodes
from workbench.trees.arc_phrases import Lift, as_arcs, as_phrases, leaf_tag, lifts_in
from workbench.trees.dependencies import (
    ANY_RELATION,
    DependencyTree,
    Token,
    has_sound_heads,
    main_tag,
    structure_faults,
)
from workbench.trees.heads import HeadRules
from workbench.trees.structures import PHRASES
from workbench.trees.tree import Tree
from workbench.variants.variant import Variant

_LEAST_LIFTS = 20  # a rarer kind of lift is not worth its symbols


class Scheme(NamedTuple):
    """What the way back needs to know of the treebank."""

    named_lifts: frozenset[Lift]
    root_relations: Sequence[str]  # the commonest first
    inner_relations: frozenset[str]
    usual_relations: Mapping[str, str]  # by tag
    has_further_roots: bool

    @classmethod
    def of(cls, trees: Sequence[DependencyTree]) -> "Scheme":
        lifts = Counter(lift for tree in trees for lift in lifts_in(tree.tokens))
        of_roots = Counter[str]()
        of_tags: dict[str, Counter[str]] = defaultdict(Counter)
        for token in (token for tree in trees for token in tree.tokens):
            counts = of_tags[leaf_tag(main_tag(token))] if token.head else of_roots
            counts[token.relation] += 1
        return cls(
            frozenset(lift for lift, count in lifts.items() if count >= _LEAST_LIFTS),
            [relation for relation, _ in of_roots.most_common()],
            frozenset().union(*of_tags.values()),
            {tag: counts.most_common(1)[0][0] for tag, counts in of_tags.items()},
            has_further_roots=of_roots.total() > len(trees),
        )

    def phrases(self, tree: DependencyTree) -> Tree:
        return as_phrases(tree, self.named_lifts)

    def arcs(self, parse: Tree) -> list[Token]:
        """Whatever its brackets, the roots are as the treebank has them."""
        tokens = as_arcs(parse, self._usual_relation)
        roots = [number for number, token in enumerate(tokens, 1) if not token.head]
        proper = [number for number in roots if tokens[number - 1].relation in self.root_relations]
        kept = (proper or roots[:1])[: None if self.has_further_roots else 1]
        for number, token in enumerate(tokens, 1):
            if number in kept and number not in proper:
                token = token._replace(relation=self.root_relations[0])
            elif number not in kept and not token.head:
                token = token._replace(head=kept[0])
            if token.head and token.relation not in self.inner_relations:
                token = token._replace(relation=self._usual_relation(main_tag(token)))
            tokens[number - 1] = token
        return tokens

    def _usual_relation(self, tag: str) -> str:
        return self.usual_relations.get(tag, ANY_RELATION)

    def save(self, archive: Archive) -> None:
        archive.values.update(
            self._asdict(),
            named_lifts=sorted(self.named_lifts),
            inner_relations=sorted(self.inner_relations),
        )

    @classmethod
    def load(cls, archive: Archive) -> "Scheme":
        values = archive.values
        lifts = frozenset((own, source) for own, source in map(strings, values["named_lifts"]))
        of_roots = strings(values["root_relations"])
        usual = dict(values["usual_relations"].items())
        require(of_roots and all(strings([*of_roots, *usual.values()])), "a relation is wrong")
        inner = frozenset(strings(values["inner_relations"]))
        return cls(lifts, of_roots, inner, usual, bool(values["has_further_roots"]))


def phrase_data(data: TrainingData) -> tuple[Scheme, TrainingData]:
    """Every grammar of an experiment shares them."""

    def converted() -> tuple[Scheme, TrainingData]:
        trees = training_trees(data)
        scheme = Scheme.of(trees)
        phrases = list(map(scheme.phrases, trees))
        corpus = Corpus("training trees", phrases, [Place("", 0)] * len(phrases))
        return scheme, TrainingData(corpus, bare_tag_rules(phrases))

    return data.remembered("phrases", None, converted)


def bare_tag_rules(phrases: Sequence[Tree]) -> HeadRules:
    """By these, a phrase's head is its own tag."""
    tags = {leaf.label.category for tree in phrases for leaf in tree.leaves()}
    text = f"/./ left-any {' '.join(map(literal_label, sorted(tags)))}\n"
    return HeadRules(text, "the heads of the dependencies", is_users=False)


def grammar_nodes(data: TrainingData, variants: Iterable[Variant]) -> Nodes:
    """They are the nodes that the variants' annotations will see."""
    are_phrases = any(WRAPPER.name in variant.parts for variant in variants)
    return (phrase_data(data)[1] if are_phrases else data).nodes


def as_bracketed(corpus: Corpus) -> Corpus:
    """A sentence whose heads make no tree stops this, since it could not be given back."""
    for tree, place in zip(corpus.dependency_trees, corpus.places, strict=True):
        if not has_sound_heads(tree.tokens):
            faults = " and ".join(structure_faults(tree.tokens))
            raise WorkbenchError(f"{place}: {faults}, so the sentence cannot be made into phrases")
    return replace(corpus, trees=list(map(as_phrases, corpus.dependency_trees)), structure=PHRASES)
