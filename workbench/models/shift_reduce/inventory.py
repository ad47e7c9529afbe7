"""The actions that a parser has, whatever scores them, and the trees of its paths."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.formats.writing import one_line
from workbench.learning.beam import TransitionSystem
from workbench.models.capabilities import Records
from workbench.models.featured.paths import Path
from workbench.models.interface import Prediction
from workbench.models.shift_reduce import actions as moves
from workbench.models.shift_reduce.actions import Action, built_tree, oracle
from workbench.models.shift_reduce.system import transition_system
from workbench.trees.heads import HeadRules
from workbench.trees.sentence import Sentence
from workbench.trees.tree import MAX_DEPTH, Tree


class Inventory:
    def __init__(self, actions: list[Action], longest_chain: int, heads: HeadRules) -> None:
        self.actions = actions
        self.heads = heads
        self._longest_chain = longest_chain
        self._numbers = {action: number for number, action in enumerate(actions)}

    @classmethod
    def with_paths(cls, trees: Sequence[Tree], heads: HeadRules) -> tuple["Inventory", list[Path]]:
        gold = [oracle(tree, heads) for tree in trees]
        actions = moves.inventory(action for path in gold for action in path)
        inventory = cls(actions, moves.longest_unary_chain(gold), heads)
        return inventory, list(map(inventory.numbered, gold))

    @cached_property
    def system(self) -> TransitionSystem:
        return transition_system(self.actions, self._longest_chain)

    def numbered(self, actions: Iterable[Action]) -> Path:
        return [self._numbers[action] for action in actions]

    def tree(self, path: Path, tagged: Sentence) -> Tree:
        return built_tree(map(self.actions.__getitem__, path), tagged)

    def prediction(
        self, paths: list[tuple[Path, float]], tagged: Sentence, count: int
    ) -> Prediction:
        """Paths that differ only in their heads give one tree."""
        distinct: dict[str, Prediction] = {}
        for path, score in paths:
            tree = self.tree(path, tagged)
            text = one_line(tree) if count > 1 else ""
            distinct.setdefault(text, Prediction(tree, derivation=path, score=score))
        best, *others = distinct.values()
        return best._replace(runners_up=others[: count - 1])

    def steps_of_oracle(self, tree: Tree) -> Records:
        return [*moves.shown_steps(oracle(tree, self.heads), Sentence.of_tree(tree, True))]

    def steps_of(self, parse: Prediction) -> Records:
        actions = map(self.actions.__getitem__, parse.derivation)
        return [*moves.shown_steps(actions, Sentence.of_tree(parse.tree, True))]

    def save(self, archive: Archive) -> None:
        archive.values.update(
            actions=self.actions, longest_chain=self._longest_chain, head_rules=self.heads.text
        )

    @classmethod
    def load(cls, archive: Archive) -> "Inventory":
        values = archive.values
        actions = [Action(*fields) for fields in values["actions"]]
        strings([values["head_rules"], *(action.category for action in actions)])
        require(all(map(moves.is_possible, actions)), "an impossible action")
        require(actions == moves.inventory(actions), "an action is missing")
        chain = values["longest_chain"]
        require(type(chain) is int and 0 <= chain <= MAX_DEPTH, "a bad limit of unary actions")
        return cls(actions, chain, HeadRules(values["head_rules"]))
