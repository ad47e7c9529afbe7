"""The arc-standard system with swaps, which builds dependency trees."""

import math
from collections.abc import Iterable, Sequence
from typing import Self

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import LENGTHS
from workbench.learning.context import Context
from workbench.learning.paths import Path
from workbench.models.capabilities import Records
from workbench.models.dependencies.examples import training_trees
from workbench.models.dependencies.relations import Relations, labelled_attachment
from workbench.models.dependencies.taggers import Taggers, trained_taggers
from workbench.models.interface import MAX_TOKENS, Prediction
from workbench.models.training_data import TrainingData
from workbench.models.transition.arc_standard.actions import (
    IDLE,
    LEFT_ARC,
    NO_LABEL,
    RIGHT_ARC,
    ROOT_ARC,
    SHIFT,
    SWAP,
    ArcAction,
    built_arcs,
    oracle,
    shown_steps,
)
from workbench.models.transition.arc_standard.atoms import ATOMS, COUNTS, ORDERS, VALENCIES
from workbench.models.transition.arc_standard.kernels import (
    DEPENDENTS,
    GIVEN_ACTION,
    GIVEN_HEAD,
    REACH,
    ArcTables,
    beam_kernels,
)
from workbench.models.transition.system import NetworkInputs, System, TaggedTrees
from workbench.problems import WorkbenchError
from workbench.transforms.settings import Settings
from workbench.trees.dependencies import as_dependencies, has_sound_heads
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import ANY_HEAD, Sentence
from workbench.trees.tree import Tree

_UNLABELLED = [ArcAction(IDLE), ArcAction(SHIFT), ArcAction(SWAP)]


class ArcStandard(System):
    atoms = ATOMS
    least_template = "order"
    network = NetworkInputs(
        places=("s0", "s1", "s2", "q0"),
        facts=ATOMS.facts,
        supervision="dependencies.supervision:ArcSupervision",
        epochs=12,
    )
    tagger_class = Taggers
    score_name = "las"
    score_of = staticmethod(labelled_attachment)

    def __init__(
        self, relations: Relations, arcs: Sequence[ArcAction], swaps_a_word: int, heads: HeadRules
    ) -> None:
        self.actions = [*_UNLABELLED, *arcs]
        self._relations = relations
        self._swaps_a_word = swaps_a_word
        self._heads = heads
        self._numbers = {action: number for number, action in enumerate(self.actions)}
        self.kernels = beam_kernels(self.actions, swaps_a_word)
        self.action_names = [action.text(relations.names) for action in self.actions]
        self.facts = {
            **dict.fromkeys(ATOMS.facts, ("(none)", *relations.names)),
            **dict.fromkeys(VALENCIES, COUNTS),
            "gap": LENGTHS,
            "order": ORDERS,
        }
        self.sizes = {"relations": len(relations), "actions": len(self.actions)}

    @staticmethod
    def tagged_trees(settings: Settings, data: TrainingData, context: Context) -> TaggedTrees:
        taggers, sentences = trained_taggers(settings, data, context)
        return TaggedTrees(training_trees(data), taggers, sentences, sentences)

    @classmethod
    def fit(cls, trees: Sequence[Tree], heads: HeadRules) -> tuple[Self, list[Path]]:
        relations = Relations.of(trees)
        gold = [oracle(relations.arcs(tree)) for tree in trees]
        seen = {action for path in gold for action in path}
        if not _joins_words(seen):
            seen.add(ArcAction(RIGHT_ARC, int(relations.is_of_root.argmin())))
        swaps_a_word = max(map(_swaps_a_word, gold))
        system = cls(relations, sorted(seen.difference(_UNLABELLED)), swaps_a_word, heads)
        return system, [[system._numbers[action] for action in path] for path in gold]

    def obstacle(self, gold: Tree) -> str:
        if obstacle := self._relations.obstacle(gold):
            return obstacle
        actions = oracle(self._relations.arcs(gold))
        if unknown := [action for action in actions if action not in self._numbers]:
            return f"training had no action '{unknown[0].text(self._relations.names)}'"
        needs_more = _swaps_a_word(actions) > self._swaps_a_word
        return "it needs more swaps than any training tree" if needs_more else ""

    def path(self, gold: Tree) -> Path:
        return [self._numbers[action] for action in oracle(self._relations.arcs(gold))]

    def tree(self, path: Path, tagged: Sentence) -> Tree:
        arcs = built_arcs(map(self.actions.__getitem__, path), len(tagged.words))
        return self._relations.tree(arcs, tagged)

    def tables_for(self, sentence: Sentence) -> ArcTables:
        given = np.zeros((len(sentence.words) + 1, 4), np.int64)
        given[:, GIVEN_HEAD] = ANY_HEAD
        given[:, REACH] = range(len(given))
        for word, head, relation in sentence.arcs:
            if head != ANY_HEAD:
                given[word, GIVEN_HEAD] = head
                given[word, GIVEN_ACTION] = self._action_for(word, head, relation)
                given[head, DEPENDENTS] += 1
                later = max(word, head)
                given[later, REACH] = min(given[later, REACH], word, head)
        for word in range(len(sentence.words), 0, -1):
            if (head := given[word, GIVEN_HEAD]) > word:
                given[word, REACH] = min(given[word, REACH], given[head, REACH])
        tables: ArcTables = self.kernels.tables
        return tables._replace(given=given)

    def _action_for(self, word: int, head: int, relation: str) -> int:
        """It is IDLE, which leaves the choice open, if training had no such action."""
        move = ROOT_ARC if head == 0 else LEFT_ARC if word < head else RIGHT_ARC
        names = self._relations.names
        label = names.index(relation) if relation in names else NO_LABEL
        return self._numbers.get(ArcAction(move, label), IDLE)

    def steps(self, parse: Prediction) -> Records:
        actions = map(self.actions.__getitem__, parse.derivation)
        return [*shown_steps(actions, parse.tree.words(), self._relations.names)]

    def oracle_steps(self, gold: Tree) -> Records:
        tree = as_dependencies(gold, self._heads)
        if not has_sound_heads(tree.tokens):
            raise WorkbenchError("the tree has a cycle, or a word without a head")
        relations = Relations.of([tree])
        return [*shown_steps(oracle(relations.arcs(tree)), tree.words(), relations.names)]

    def save(self, archive: Archive) -> None:
        self._relations.save(archive)
        arcs = [list(action) for action in self.actions[len(_UNLABELLED) :]]
        archive.values.update(
            actions=arcs, swaps_a_word=self._swaps_a_word, head_rules=self._heads.text
        )

    @classmethod
    def load(cls, archive: Archive) -> Self:
        relations = Relations.load(archive)
        arcs = [ArcAction(*stored) for stored in archive.values["actions"]]
        for move, label in arcs:
            require(type(move) is type(label) is int, "an action is not two numbers")
            require(LEFT_ARC <= move <= ROOT_ARC and NO_LABEL < label < len(relations), "no action")
        has_root = any(action.move == ROOT_ARC for action in arcs)
        require(has_root and _joins_words(arcs), "too few actions")
        swaps_a_word = archive.values["swaps_a_word"]
        require(type(swaps_a_word) is int and 0 <= swaps_a_word < MAX_TOKENS, "too many swaps")
        (rules,) = strings([archive.values["head_rules"]])
        return cls(relations, arcs, swaps_a_word, HeadRules(rules))


def _joins_words(actions: Iterable[ArcAction]) -> bool:
    return any(action.move in (LEFT_ARC, RIGHT_ARC) for action in actions)


def _swaps_a_word(actions: Sequence[ArcAction]) -> int:
    """Every swap is followed by one more shift of its word."""
    swaps = actions.count(ArcAction(SWAP))
    return math.ceil(swaps / (actions.count(ArcAction(SHIFT)) - swaps))
