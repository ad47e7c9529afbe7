"""Relations as numbers, and trees as the parsers see them: with exactly one root."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.scoring.percentages import percentage
from workbench.trees.dependencies import (
    ANY_RELATION,
    BLANK,
    DependencyTree,
    Token,
    has_sound_heads,
    tokens_of,
)
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

# A further root is parsed as a dependent of the first, and its relation says to undo that.
INNER, ROOT, FURTHER_ROOT = ROLES = ("inner", "root", "further root")


class Relation(NamedTuple):
    name: str
    role: str

    @property
    def text(self) -> str:
        return f"{self.name} ({FURTHER_ROOT})" if self.role == FURTHER_ROOT else self.name


class Arcs(NamedTuple):
    """Each word's head and relation. Heads count from 1, and 0 is the root."""

    heads: list[int]
    labels: list[int]


def single_rooted(tokens: Sequence[Token]) -> tuple[list[int], list[Relation]]:
    root = next(number for number, token in enumerate(tokens, 1) if token.head == 0)
    heads = []
    relations = []
    for number, token in enumerate(tokens, 1):
        role = INNER if token.head else ROOT if number == root else FURTHER_ROOT
        heads.append(root if role == FURTHER_ROOT else token.head)
        relations.append(Relation(token.relation, role))
    return heads, relations


class Relations:
    def __init__(self, relations: Sequence[Relation]) -> None:
        self.all = relations
        self.names = [relation.text for relation in relations]
        self.is_of_root = np.array([relation.role == ROOT for relation in relations])
        self._numbers = {relation: number for number, relation in enumerate(relations)}

    @classmethod
    def of(cls, trees: Iterable[Tree]) -> "Relations":
        seen = {relation for tree in trees for relation in single_rooted(tokens_of(tree))[1]}
        if all(relation.role == ROOT for relation in seen):  # no sentence had two words
            seen.add(Relation(ANY_RELATION, INNER))
        return cls(sorted(seen))

    def __len__(self) -> int:
        return len(self.all)

    def obstacle(self, gold: Tree) -> str:
        """Why no parser with these relations could give the tree; nothing if one could."""
        if not has_sound_heads(tokens_of(gold)):
            return "it has a cycle, or a word without a head"
        unknown = [each for each in single_rooted(tokens_of(gold))[1] if each not in self._numbers]
        return f"training had no relation {unknown[0].text}" if unknown else ""

    def arcs(self, tree: Tree) -> Arcs:
        heads, relations = single_rooted(tokens_of(tree))
        return Arcs(heads, [self._numbers[relation] for relation in relations])

    def tree(self, arcs: Arcs, tagged: Sentence) -> DependencyTree:
        relations = map(self.all.__getitem__, arcs.labels)
        pairs = zip(arcs.heads, relations, strict=True)
        return tree_of(
            tagged, [(head if role == INNER else 0, name) for head, (name, role) in pairs]
        )

    def save(self, archive: Archive) -> None:
        archive.values["relations"] = [list(relation) for relation in self.all]

    @classmethod
    def load(cls, archive: Archive) -> "Relations":
        relations = [Relation(*strings(stored)) for stored in archive.values["relations"]]
        require(all(name and role in ROLES for name, role in relations), "a relation is wrong")
        require(len({role == ROOT for _, role in relations}) == 2, "too few relations")
        return cls(relations)


def tree_of(tagged: Sentence, arcs: Iterable[tuple[int, str]]) -> DependencyTree:
    """Each word has a head and a relation."""
    blanks = [BLANK] * len(tagged.words)
    columns = tagged.tags, tagged.universal_tags, tagged.lemmas, tagged.features
    rows = zip(tagged.words, arcs, *(column or blanks for column in columns), strict=True)
    return DependencyTree(
        [
            Token(word, tag, head, relation, universal_tag, lemma, features)
            for word, (head, relation), tag, universal_tag, lemma, features in rows
        ]
    )


def share_right(pairs: Iterable[tuple[Sequence[object], Sequence[object]]]) -> float:
    """Each pair has a gold tree's value for each word, and its parse's."""
    matches = [
        ours == theirs for gold, parse in pairs for ours, theirs in zip(gold, parse, strict=True)
    ]
    return percentage(sum(matches), len(matches))


def labelled_attachment(pairs: Iterable[tuple[Tree, Tree]]) -> float:
    """Each pair is a gold tree and its parse."""

    def arcs(tree: Tree) -> list[tuple[int, str]]:
        return [(token.head, token.relation) for token in tokens_of(tree)]

    return share_right((arcs(gold), arcs(parse)) for gold, parse in pairs)
