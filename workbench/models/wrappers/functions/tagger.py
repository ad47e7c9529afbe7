"""Choosing each phrase's function tags, from the top down and from left to right."""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.learning.classifier import NO_DECISION, Classifier, Decisions, Task, Trainer
from workbench.learning.context import Context
from workbench.models.interface import Model, TrainBase
from workbench.models.training_data import TrainingData
from workbench.models.wrappers.functions.atoms import ANSWERS, ATOMS
from workbench.models.wrappers.functions.siblings import joint_answers, unique_functions
from workbench.models.wrappers.restoring.model import BASE_SHARE, Restoring
from workbench.models.wrappers.restoring.outline import Conventions, Outline, length_classes
from workbench.problems import notice
from workbench.transforms.columns import Column, Rows
from workbench.transforms.nodes import ABSENT
from workbench.transforms.settings import Settings
from workbench.trees.tree import Label, Tree, with_functions

_TASK = Task(ATOMS, "phrase.label", ANSWERS)
_SIDES = ("far-left", "left-of-head", "head", "right-of-head", "far-right")


def _decisions(outline: Outline) -> tuple[Rows, Decisions]:
    """Each phrase has one decision, and its row comes with that."""
    nodes = outline.nodes
    phrase = np.flatnonzero(~nodes.is_tag & (nodes.parent != ABSENT))
    above = nodes.parent[phrase]
    above2 = nodes.parent[above]
    previous = nodes.left_sibling[phrase]
    previous2 = nodes.left_sibling[previous]
    following = nodes.right_sibling[phrase]
    decision = np.full(len(nodes.rows), NO_DECISION)
    decision[phrase] = np.arange(len(phrase))
    children = outline.children(nodes.category).map(" ".join)
    places = {
        "phrase-head": outline.head[phrase],
        "phrase-first": outline.start[phrase],
        "phrase-last": outline.last[phrase],
        "phrase-before": outline.before[phrase],
        "phrase-after": outline.after[phrase],
        "phrase-object": outline.head[nodes.right_sibling[nodes.head_child[phrase]]],
        "above-head": outline.head[above],
        "above2-head": outline.head[above2],
        "previous-head": outline.head[previous],
        "next-head": outline.head[following],
    }
    facts = {
        "phrase.label": nodes.category[phrase],
        "phrase.children": children[phrase],
        "phrase.length": length_classes(outline.end[phrase] - outline.start[phrase]),
        "phrase.side": Column(np.clip(phrase - nodes.head_child[above], -2, 2) + 2, _SIDES),
        "above.label": nodes.category[above],
        "above.children": children[above],
        "above2.label": nodes.category[above2],
        "previous.label": nodes.category[previous],
        "previous2.label": nodes.category[previous2],
        "next.label": nodes.category[following],
        "next2.label": nodes.category[nodes.right_sibling[following]],
    }
    earlier = {
        "above.function": decision[above],
        "above2.function": decision[above2],
        "above3.function": decision[nodes.parent[above2]],
        "previous.function": decision[previous],
        "previous2.function": decision[previous2],
        "previous3.function": decision[nodes.left_sibling[previous2]],
    }
    candidates = np.arange(len(phrase) + 1)
    return phrase, Decisions(
        outline.sentences, outline.tree[phrase], candidates, places, facts, earlier
    )


class FunctionTagger(Restoring):
    restores = "functions"

    def __init__(
        self, base: Model, conventions: Conventions, classifier: Classifier, unique: Sequence[str]
    ) -> None:
        self.base = base
        self._unique = unique
        self._conventions = conventions
        self._classifier = classifier

    @classmethod
    def train(
        cls, settings: Settings, data: TrainingData, context: Context, train_base: TrainBase
    ) -> "FunctionTagger":
        base = train_base(data, context.stage("", 0, BASE_SHARE))
        conventions = Conventions.for_parses(data.heads, settings.merges)
        outline = Outline(data.trees, conventions)
        phrases, decisions = _decisions(outline)
        suffixes = outline.nodes.functions[phrases].map(lambda tags: with_functions("", tags))
        choices = sorted({"", *suffixes.counts()})
        if len(choices) == 1:
            notice("add-functions: the training trees have no function tags to learn from")
        numbers = {suffix: number for number, suffix in enumerate(choices)}
        gold = np.array([numbers[suffix] for suffix in suffixes.tolist()], np.int64)
        stage = context.stage("function tags", BASE_SHARE, 1)
        classifier = Trainer(_TASK, decisions, gold, choices, settings).train(stage)
        unique = unique_functions(choices, gold, outline.nodes.parent[phrases])
        return cls(base, conventions, classifier, unique)

    def restored(self, trees: Sequence[Tree]) -> list[Tree]:
        outline = Outline(trees, self._conventions)
        phrases, decisions = _decisions(outline)
        answers = np.zeros(len(outline.nodes.rows), np.int64)
        answers[phrases] = joint_answers(
            self._classifier.with_bans(decisions),
            self._classifier.choices,
            self._unique,
            outline.nodes.parent[phrases],
        )
        suffixes = Column(answers, self._classifier.choices).tolist()
        changes = outline.nodes.dominates(answers != 0).tolist()
        first_child = outline.nodes.first_child.tolist()

        def tagged(node: Tree, row: int) -> Tree:
            children = [
                tagged(child, own_row) if changes[own_row] else child
                for own_row, child in enumerate(node.children, first_child[row])
            ]
            label = Label(node.label.category, suffixes[row]) if suffixes[row] else node.label
            return Tree(label, children)

        return list(map(tagged, trees, outline.nodes.roots.tolist()))

    def describe(self) -> Mapping[str, float]:
        return {**self.base.describe(), "function_labels": len(self._classifier.choices) - 1}

    def save(self, archive: Archive) -> None:
        self._conventions.save(archive)
        self._classifier.save(archive)
        archive.values["unique_functions"] = self._unique

    @classmethod
    def load(cls, settings: Settings, archive: Archive, base: Model) -> "FunctionTagger":
        conventions = Conventions.load(archive, settings.merges)
        unique = strings(archive.values.get("unique_functions", []))  # older files have none
        return cls(base, conventions, Classifier.load(_TASK, archive), unique)
