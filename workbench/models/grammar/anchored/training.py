"""Learning the weights of anchored rules, from forests that are as bad as new sentences' will be.

A pruner is too good on its own training trees, so each fold is pruned by the others' grammar.
"""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.acyclic import best_tree, marginals
from workbench.chart.memory import ChartMemory, OverBudget
from workbench.chart.rules import Floats, Ints
from workbench.learning.context import Context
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
from workbench.models.training_data import TrainingData, jackknife
from workbench.threads import thread_pool
from workbench.trees.clean import clean, renamed
from workbench.trees.sentence import Sentence

_FOLDS = 8
_MEMORY = 1 << 30  # bytes, for all the threads that prune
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

    def pruned(pruner: Pruner, index: int) -> Pruned | None:
        try:
            return pruner.pruned(sentences[index], memory)
        except OverBudget:
            return None

    examples = []
    with thread_pool(context.threads) as pool:
        for fold in jackknife(len(sentences), _FOLDS):
            others = data.without(fold) if len(fold) < len(sentences) else data
            pruner = Pruner.fit(finer, others.nodes, backbone)
            chosen = [index for index in fold if len(sentences[index].words) <= LONGEST]
            pruner.prepare([sentences[index] for index in chosen])
            gold = backbone.transform.apply_all([data.trees[index] for index in chosen])
            forests = pool.map(partial(pruned, pruner), chosen)
            for index, found, tree in zip(chosen, forests, gold, strict=True):
                context.progress("pruning", index / len(sentences))
                if found:
                    examples.append(
                        ForestExample(index, found, nearest_tree(found, tree, backbone) > 0)
                    )
    report_left_out(len(sentences) - len(examples))
    return Pruner.fit(finer, data.nodes, backbone), examples


def objective(
    examples: Sequence[ForestExample],
    tagged: Sequence[Sentence],
    backbone: Backbone,
    space: FeatureSpace,
    data: TrainingData,
    takes_best: bool,
) -> Objective:
    """With `takes_best` the update is gold minus best; otherwise observed minus expected."""
    templates = scoring.sorted_templates(space, backbone)
    sentences = [tagged[example.tree] for example in examples]
    encoded = [scoring.encoded(space, sentence) for sentence in sentences]
    gradient = empty_gradient()

    def scores_of(weights: Weights, index: int) -> Floats:
        return scoring.edge_scores(templates, weights, examples[index].pruned, encoded[index])

    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for done, index in enumerate(batch.tolist()):
            _, pruned, target = examples[index]
            scores = scores_of(weights, index) + _MARGIN[takes_best] * ~target
            if takes_best:
                change = target - best_tree(pruned.forest, scores)
                scoring.add_difference(
                    templates, weights, pruned, encoded[index], change, time + done
                )
            else:
                change = target - marginals(pruned.forest, scores)[0]
                scoring.add_counts(
                    templates, weights, gradient, pruned, encoded[index], change, _RATE
                )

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
