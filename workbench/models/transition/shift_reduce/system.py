"""The shift-reduce system, which builds phrases."""

from collections.abc import Sequence
from typing import Self

import numpy as np

from workbench.chart.cells import Categories
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.atoms import LENGTHS
from workbench.learning.context import Context
from workbench.learning.held_out import bracket_f1
from workbench.learning.paths import Path
from workbench.models.capabilities import Records
from workbench.models.interface import Prediction
from workbench.models.tagging.jackknifing import jackknifed_tags
from workbench.models.tagging.model import Tagger
from workbench.models.training_data import TrainingData
from workbench.models.transition.shift_reduce import actions as moves
from workbench.models.transition.shift_reduce.actions import PhraseAction, built_tree, oracle
from workbench.models.transition.shift_reduce.atoms import ATOMS
from workbench.models.transition.shift_reduce.kernels import PhraseTables, beam_kernels, label_names
from workbench.models.transition.system import NetworkInputs, System, TaggedTrees
from workbench.transforms.settings import Settings
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import MAX_DEPTH, Tree, plain_label

_LABELLED = ("s0", "s1", "s2", "s0l", "s0r", "s0u", "s1l", "s1r")


class ShiftReduce(System):
    atoms = ATOMS
    least_template = "s0.label"
    network = NetworkInputs(
        places=("s0", "s1", "q0", "s0-first", "s0-last", "s1-first"),
        facts=(*(f"{node}.label" for node in _LABELLED), "s0.length", "s1.length"),
        supervision="neural.supervision:Supervision",
        epochs=4,
    )
    tagger_class = Tagger
    score_name = "f1"
    score_of = staticmethod(bracket_f1)

    def __init__(self, actions: list[PhraseAction], longest_chain: int, heads: HeadRules) -> None:
        self.actions = actions
        self.heads = heads
        self._longest_chain = longest_chain
        self._numbers = {action: number for number, action in enumerate(actions)}
        self.kernels = beam_kernels(actions, longest_chain)
        self.action_names = [action.text for action in actions]
        labels = label_names(actions)
        self.facts = {name: LENGTHS if name.endswith("length") else labels for name in ATOMS.facts}
        self.sizes = {"actions": len(actions)}

    @staticmethod
    def tagged_trees(settings: Settings, data: TrainingData, context: Context) -> TaggedTrees:
        tagger, sentences = jackknifed_tags(settings, data, context)
        return TaggedTrees(data.trees, tagger, sentences, data.sentences)

    @classmethod
    def fit(cls, trees: Sequence[Tree], heads: HeadRules) -> tuple[Self, list[Path]]:
        gold = [oracle(tree, heads) for tree in trees]
        actions = moves.inventory(action for path in gold for action in path)
        system = cls(actions, moves.longest_unary_chain(gold), heads)
        return system, [[system._numbers[action] for action in path] for path in gold]

    def obstacle(self, gold: Tree) -> str:
        unknown = [action for action in oracle(gold, self.heads) if action not in self._numbers]
        return f"training had no action '{unknown[0].text}'" if unknown else ""

    def path(self, gold: Tree) -> Path:
        return [self._numbers[action] for action in oracle(gold, self.heads)]

    def tree(self, path: Path, tagged: Sentence) -> Tree:
        return built_tree(map(self.actions.__getitem__, path), tagged)

    def tables_for(self, sentence: Sentence) -> PhraseTables:
        length = len(sentence.words)
        labels = [None if each.is_partial else plain_label(each.category) for each in self.actions]
        outermost = np.arange(length + 1)
        for _, start, end in sentence.brackets:
            outermost[end] = min(outermost[end], start)
        tables: PhraseTables = self.kernels.tables
        cells = Categories(labels).cells(sentence.brackets, length)
        return tables._replace(cells=cells, outermost=outermost)

    def steps(self, parse: Prediction) -> Records:
        actions = map(self.actions.__getitem__, parse.derivation)
        return [*moves.shown_steps(actions, Sentence.of_tree(parse.tree, True))]

    def oracle_steps(self, gold: Tree) -> Records:
        return [*moves.shown_steps(oracle(gold, self.heads), Sentence.of_tree(gold, True))]

    def save(self, archive: Archive) -> None:
        archive.values.update(
            actions=self.actions, longest_chain=self._longest_chain, head_rules=self.heads.text
        )

    @classmethod
    def load(cls, archive: Archive) -> Self:
        values = archive.values
        actions = [PhraseAction(*fields) for fields in values["actions"]]
        strings([values["head_rules"], *(action.category for action in actions)])
        require(all(map(moves.is_possible, actions)), "an impossible action")
        require(actions == moves.inventory(actions), "an action is missing")
        chain = values["longest_chain"]
        require(type(chain) is int and 0 <= chain <= MAX_DEPTH, "a bad limit of unary actions")
        return cls(actions, chain, HeadRules(values["head_rules"]))
