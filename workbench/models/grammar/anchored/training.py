"""Learning the weights of anchored rules, from forests that are as bad as new sentences' will be.

A pruner is too good on its own training trees, so each fold is pruned by the others' grammar.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.acyclic import best_tree, marginals
from workbench.chart.memory import ChartMemory, OverBudget
from workbench.chart.rules import Floats, Ints
from workbench.learning.context import Context, side_by_side
from workbench.learning.epochs import Objective
from workbench.learning.held_out import LONGEST, brackets_of, f1_of, report_left_out
from workbench.learning.learners import empty_gradient
from workbench.learning.linear import FeatureSpace
from workbench.learning.weights import Weights
from workbench.models.grammar.anchored import scoring
from workbench.models.grammar.anchored.backbone import Backbone
from workbench.models.grammar.anchored.pruner import Pruned, Pruner, finer_transform
from workbench.models.grammar.anchored.targets import nearest_tree
from workbench.models.grammar.shared.lists import best_trees
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData, jackknife, outside
from workbench.transforms.nodes import Nodes
from workbench.trees.clean import clean, renamed
from workbench.trees.sentence import Sentence

_FOLDS = 8
_MEMORY = 1 << 30  # bytes, for all the threads that prune
_MOST_AT_ONCE = 8
_FEWEST_STEPS = 500  # in an epoch
_RATE = 0.07  # of AdaGrad
# Each wrong edge gets this head start in training, so that the gold tree learns to win by a margin.
_MARGIN = {True: 10.0, False: 0.5}


class ForestExample(NamedTuple):
    tree: int  # its index in the training data
    pruned: Pruned
    target: NDArray[np.bool_]  # [edges]


def pruned_examples(
    backbone: Backbone, data: TrainingData, context: Context
) -> tuple[Pruner, list[ForestExample]]:
    finer = finer_transform(backbone, data.nodes)
    memory = ChartMemory(_MEMORY)
    sentences = [Sentence(sentence.words) for sentence in data.sentences]

    def examples_in(fold: range, stage: Context) -> list[ForestExample]:
        pruner = Pruner.fit(finer, Nodes(outside(fold, data.trees), data.heads), backbone)
        chosen = [index for index in fold if len(sentences[index].words) <= LONGEST]
        pruner.prepare([sentences[index] for index in chosen])
        gold = backbone.transform.apply_all([data.trees[index] for index in chosen])
        examples = []
        for index, tree in zip(chosen, gold, strict=True):
            stage.progress("pruning", (index - fold.start) / len(fold))
            with suppress(OverBudget):
                if found := pruner.pruned(sentences[index], memory):
                    target = nearest_tree(found, tree, backbone) > 0
                    examples.append(ForestExample(index, found, target))
        return examples

    of_folds = side_by_side(examples_in, jackknife(len(sentences), _FOLDS), context)
    examples = [example for each in of_folds for example in each]
    report_left_out(len(sentences) - len(examples))
    return Pruner.fit(finer, data.nodes, backbone), examples


def _scored_at_once(examples: int) -> int:
    """So many forests are scored with the same weights, side by side, before any is learned from.

    The number does not depend on the threads, and is too small a share of an epoch to matter.
    """
    return _MOST_AT_ONCE if examples >= _MOST_AT_ONCE * _FEWEST_STEPS else 1


def _halves(indices: list[int], sizes: Sequence[int]) -> tuple[list[int], list[int]]:
    """The halves have about as many edges. More threads would spend their gain on waking up."""
    halves: tuple[list[int], list[int]] = [], []
    totals = [0, 0]
    for index in sorted(indices, key=sizes.__getitem__, reverse=True):
        lighter = totals.index(min(totals))
        halves[lighter].append(index)
        totals[lighter] += sizes[index]
    return halves


def objective(
    examples: Sequence[ForestExample],
    tagged: Sequence[Sentence],
    backbone: Backbone,
    space: FeatureSpace,
    data: TrainingData,
    takes_best: bool,
    pool: Executor,
) -> Objective:
    """With `takes_best` the update is gold minus best; otherwise observed minus expected."""
    templates = scoring.sorted_templates(space, backbone)
    sentences = [tagged[example.tree] for example in examples]
    encoded = scoring.encoded(space, sentences)
    gradient = empty_gradient()
    sizes = [len(example.target) for example in examples]
    at_once = _scored_at_once(len(examples))

    def scores_of(weights: Weights, index: int) -> Floats:
        return scoring.edge_scores(templates, weights, examples[index].pruned, encoded[index])

    def changes_for(weights: Weights, indices: list[int]) -> dict[int, Floats]:
        return {index: change_for(weights, index) for index in indices}

    def change_for(weights: Weights, index: int) -> Floats:
        _, pruned, target = examples[index]
        scores = scores_of(weights, index) + _MARGIN[takes_best] * ~target
        if takes_best:
            return target - best_tree(pruned.forest, scores)
        return target - marginals(pruned.forest, scores)[0]

    def update(weights: Weights, index: int, change: Floats, time: int) -> None:
        forest = examples[index].pruned
        if takes_best:
            scoring.add_difference(templates, weights, forest, encoded[index], change, time)
        else:
            scoring.add_counts(templates, weights, gradient, forest, encoded[index], change, _RATE)

    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for first in range(0, len(batch), at_once):
            indices = batch[first : first + at_once].tolist()
            own, other = _halves(indices, sizes)
            of_other = pool.submit(changes_for, weights, other) if other else None
            changes = changes_for(weights, own) | (of_other.result() if of_other else {})
            for done, index in enumerate(indices, first):
                update(weights, index, changes[index], time + done)

    def judge(weights: Weights, held_out: Ints) -> float:
        pairs = []
        for index in held_out.tolist():
            tree, pruned, _ = examples[index]
            scores = scores_of(weights, index)
            best = best_trees(
                pruned.forest, scores, backbone.output_labels, sentences[index], Search()
            )
            assert best
            gold = renamed(clean(data.trees[tree]), backbone.transform.merges)
            pairs.append((brackets_of(gold), brackets_of(best.tree)))
        return f1_of(pairs)

    min_weight = 0.05 if takes_best else 0.002
    return Objective(len(examples), learn, judge, takes_best, min_weight, space.templates.stop_key)
