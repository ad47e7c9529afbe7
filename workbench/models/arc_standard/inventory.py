"""The actions that a parser has, whatever scores them."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import LENGTHS
from workbench.learning.beam import TransitionSystem
from workbench.models.arc_standard.actions import (
    IDLE,
    LEFT_ARC,
    NO_LABEL,
    RIGHT_ARC,
    ROOT_ARC,
    SHIFT,
    SWAP,
    Action,
    built_arcs,
    oracle,
    shown_steps,
)
from workbench.models.arc_standard.atoms import ATOMS, COUNTS, ORDERS, VALENCIES
from workbench.models.arc_standard.system import transition_system
from workbench.models.batching import MAX_TOKENS
from workbench.models.capabilities import Records
from workbench.models.dependencies.relations import Arcs, Relations
from workbench.models.featured.paths import Path
from workbench.problems import WorkbenchError
from workbench.trees.dependencies import DependencyTree, has_sound_heads, tokens_of
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree

_UNLABELLED = [Action(IDLE), Action(SHIFT), Action(SWAP)]


class Transitions:
    def __init__(
        self, relations: Relations, arcs: Sequence[Action], swaps_a_word: int, heads: HeadRules
    ) -> None:
        self.actions = [*_UNLABELLED, *arcs]
        self.relation_names = [relation.text for relation in relations.all]
        self._swaps_a_word = swaps_a_word
        self._heads = heads
        self._numbers = {action: number for number, action in enumerate(self.actions)}

    @classmethod
    def of(cls, relations: Relations, gold: Iterable[Arcs], heads: HeadRules) -> "Transitions":
        seen: set[Action] = set()
        swaps_a_word = 0
        for arcs in gold:
            actions = oracle(arcs)
            seen.update(actions)
            swaps = actions.count(Action(SWAP))
            swaps_a_word = max(swaps_a_word, math.ceil(swaps / len(arcs.heads)))
        if not _joins_words(seen):
            seen.add(Action(RIGHT_ARC, int(relations.is_of_root.argmin())))
        return cls(relations, sorted(seen.difference(_UNLABELLED)), swaps_a_word, heads)

    @cached_property
    def system(self) -> TransitionSystem:
        return transition_system(self.actions, self._swaps_a_word)

    @property
    def facts(self) -> dict[str, Sequence[str]]:
        """The names of each one's values."""
        of_relations: dict[str, Sequence[str]]
        of_relations = dict.fromkeys(ATOMS.facts, ("(none)", *self.relation_names))
        return of_relations | dict.fromkeys(VALENCIES, COUNTS) | {"gap": LENGTHS, "order": ORDERS}

    def path(self, arcs: Arcs) -> Path:
        return [self._numbers[action] for action in oracle(arcs)]

    def arcs(self, path: Path, length: int) -> Arcs:
        return built_arcs(map(self.actions.__getitem__, path), length)

    def steps(self, path: Path, words: Sequence[str]) -> Records:
        return [*shown_steps(map(self.actions.__getitem__, path), words, self.relation_names)]

    def steps_of_oracle(self, given: Tree) -> Records:
        """The tree may have relations that training had not."""
        tree = DependencyTree(tokens_of(given, self._heads))
        if not has_sound_heads(tree.tokens):
            raise WorkbenchError("the tree has a cycle, or a word without a head")
        relations = Relations.of([tree])
        names = [relation.text for relation in relations.all]
        return [*shown_steps(oracle(relations.arcs(tree)), tree.words(), names)]

    def save(self, archive: Archive) -> None:
        arcs = [list(action) for action in self.actions[len(_UNLABELLED) :]]
        archive.values.update(
            actions=arcs, swaps_a_word=self._swaps_a_word, head_rules=self._heads.text
        )

    @classmethod
    def load(cls, relations: Relations, archive: Archive) -> "Transitions":
        arcs = [Action(*stored) for stored in archive.values["actions"]]
        for move, label in arcs:
            require(type(move) is type(label) is int, "an action is not two numbers")
            require(LEFT_ARC <= move <= ROOT_ARC and NO_LABEL < label < len(relations), "no action")
        has_root = any(action.move == ROOT_ARC for action in arcs)
        require(has_root and _joins_words(arcs), "too few actions")
        swaps_a_word = archive.values["swaps_a_word"]
        require(type(swaps_a_word) is int and 0 <= swaps_a_word < MAX_TOKENS, "too many swaps")
        (rules,) = strings([archive.values["head_rules"]])
        return cls(relations, arcs, swaps_a_word, HeadRules(rules))


def _joins_words(actions: Iterable[Action]) -> bool:
    return any(action.move in (LEFT_ARC, RIGHT_ARC) for action in actions)
