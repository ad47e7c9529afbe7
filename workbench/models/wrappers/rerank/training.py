"""The lists to learn from. Each fold's come from a base model that was trained on the others."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from workbench.chart.rules import Ints
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, table
from workbench.learning import epochs
from workbench.learning.context import Context, side_by_side
from workbench.learning.epochs import Objective
from workbench.learning.held_out import LONGEST, report_left_out
from workbench.learning.learners import empty_gradient
from workbench.learning.linear import FeatureSpace
from workbench.learning.weights import Weights
from workbench.models.interface import Model, Prediction, Search, TrainBase
from workbench.models.training_data import TrainingData, jackknife
from workbench.models.wrappers.rerank import lists
from workbench.models.wrappers.rerank.contexts import Describer, Located, located
from workbench.models.wrappers.rerank.lists import Candidates
from workbench.problems import silenced
from workbench.scoring.percentages import percentage
from workbench.transforms.nodes import ABSENT, Nodes
from workbench.trees.sentence import Sentence

BATCH = 40  # lists that are described at once

_RATE = 0.03  # of AdaGrad
_COST = 1.0  # of each wrong bracket more than the best tree has: it must lose by a margin
_FIELDS = (*Candidates._fields, "counts")


class ListExample(NamedTuple):
    tree: int  # its index in the training data
    candidates: Candidates
    counts: Ints  # [trees, 2] what each adds to the numerator and the denominator of F1

    @property
    def errors(self) -> Ints:
        return self.counts[:, 1] - self.counts[:, 0]


def f1_of_choices(examples: Sequence[ListExample], choices: Sequence[int]) -> float:
    pairs = zip(examples, choices, strict=True)
    return percentage(*sum((each.counts[choice] for each, choice in pairs), np.zeros(2)).tolist())


def _bracket_keys(
    nodes: Nodes, where: Located, sentence: Ints, names: list[str]
) -> tuple[Ints, Ints]:
    """Each bracket's tree, and a key of its sentence, label and span. Each repeat has its own."""
    rows = np.flatnonzero(~nodes.is_tag & (nodes.parent != ABSENT))
    names += [name for name in nodes.category.values if name not in names]
    label = np.array(list(map(names.index, nodes.category.values)))[nodes.category.codes]
    tree = where.tree[rows]
    brackets = label[rows] << 20 | where.start[rows] << 10 | where.end[rows]
    order = np.argsort(tree << 40 | brackets)
    in_order = (tree << 40 | brackets)[order]
    repeat = np.arange(len(order)) - np.searchsorted(in_order, in_order)
    return tree[order], (sentence[tree] << 40 | brackets)[order] << 12 | repeat


def _examples(
    batch: Sequence[tuple[int, Prediction]],
    data: TrainingData,
    describer: Describer,
    merges: Mapping[str, str],
) -> Iterator[ListExample]:
    indices = [index for index, _ in batch]
    found = [lists.members(first) for _, first in batch]
    candidates, nodes, where = lists.candidates_of(found, describer)
    sentence = np.repeat(np.arange(len(batch)), list(map(len, found)))
    gold = Nodes([data.trees[index] for index in indices], data.heads).merged(merges)
    names: list[str] = []
    gold_tree, gold_keys = _bracket_keys(gold, located(gold), np.arange(len(batch)), names)
    tree, keys = _bracket_keys(nodes, where, sentence, names)
    matched = np.bincount(tree[np.isin(keys, gold_keys)], minlength=len(sentence))
    totals = np.bincount(tree, minlength=len(sentence))
    totals += np.bincount(gold_tree, minlength=len(batch))[sentence]
    counts = np.column_stack([2 * matched, totals])
    for number, index in enumerate(indices):
        yield ListExample(index, candidates[number], counts[sentence == number])


class ListPlan(NamedTuple):
    train_base: TrainBase
    search: Search  # each fold has its own number of jobs
    describer: Describer
    merges: Mapping[str, str]
    folds: int
    most_at_once: int


def _fold_examples(
    base: Model, fold: range, data: TrainingData, plan: ListPlan, context: Context
) -> list[ListExample]:
    chosen = [index for index in fold if len(data.sentences[index].words) <= LONGEST]
    sentences = [Sentence(data.sentences[index].words) for index in chosen]
    search = plan.search._replace(jobs=context.threads)
    results = zip(chosen, base.predict(sentences, search), strict=True)
    parsed = ((index, first) for index, first in results if isinstance(first, Prediction))
    examples: list[ListExample] = []
    while batch := list(islice(parsed, BATCH)):
        context.progress("making lists", len(examples) / len(chosen))
        examples += _examples(batch, data, plan.describer, plan.merges)
    return examples


def _lists_of_fold(
    fold: range, data: TrainingData, plan: ListPlan, context: Context
) -> list[ListExample]:
    """In a long training, a finished fold is kept on disk until the end."""
    restore = partial(_from_archive, fold=fold, data=data, describer=plan.describer)
    if stored := context.checkpoints.load(context.name, restore):
        return stored
    with silenced():  # the training on all the trees gives the same notices
        base = plan.train_base(data.without(fold), context.stage("", 0, 0.5))
        found = _fold_examples(base, fold, data, plan, context.stage("", 0.5, 1))
    if found and context.checkpoints.age >= epochs.CHECKPOINT_SECONDS:
        context.checkpoints.save(context.name, _to_archive(found))
    return found


def jackknifed_lists(data: TrainingData, plan: ListPlan, context: Context) -> list[ListExample]:
    folds = jackknife(len(data.trees), plan.folds)

    def lists_in(fold: range, own: Context) -> list[ListExample]:
        return _lists_of_fold(fold, data, plan, own.stage(f"fold {folds.index(fold) + 1}", 0, 1))

    of_folds = side_by_side(lists_in, folds, context, plan.most_at_once, are_alike=True)
    examples = [example for each in of_folds for example in each]
    report_left_out(len(data.trees) - len(examples))
    return examples


def _to_archive(examples: Sequence[ListExample]) -> Archive:
    archive = Archive()
    archive.values["trees"] = [example.tree for example in examples]
    columns = zip(*((*each.candidates, each.counts) for each in examples), strict=True)
    for name, arrays in zip(_FIELDS, columns, strict=True):
        archive.values[name] = list(map(len, arrays))
        archive.arrays[name] = np.concatenate(arrays)
    return archive


def _from_archive(
    archive: Archive, fold: range, data: TrainingData, describer: Describer
) -> list[ListExample]:
    columns = [np.split(archive.arrays[n], np.cumsum(archive.values[n])[:-1]) for n in _FIELDS]
    rows = zip(archive.values["trees"], *columns, strict=True)
    examples = [ListExample(tree, Candidates(*arrays), counts) for tree, *arrays, counts in rows]
    for tree, (contexts, nodes, base_scores), counts in examples:
        require(type(tree) is int and tree in fold, "a list is of another fold")
        require(base_scores.ndim == 1 and base_scores.dtype == np.float64, "no scores")
        require(np.isfinite(base_scores).all(), "a score is out of range")
        require(len(table(counts, (0, 1 << 20), (0, 1 << 20))) == len(base_scores), "uneven lists")
        require(contexts.dtype == np.int16 and nodes.dtype == np.int32, "not a list of trees")
        require(contexts.ndim == nodes.ndim == 2, "not a list of trees")
        if len(contexts) or len(nodes):  # a list of one tree has no nodes that differ
            table(nodes, (0, len(base_scores)), (0, len(contexts)))
            table(contexts, *describer.bounds(len(data.sentences[tree].words)))
    return examples


def usual_spread(examples: Sequence[ListExample]) -> float:
    """A third of how far a list's scores usually reach, since each base model has its own scale."""
    reaches = [reach for each in examples if (reach := -each.candidates.base_scores.min()) > 0]
    return float(np.median(reaches)) / 3 if reaches else 1.0


def objective(
    examples: Sequence[ListExample], tagged: Sequence[Sentence], space: FeatureSpace, spread: float
) -> Objective:
    templates = space.templates.compiled()
    tokens = space.words.encode([tagged[example.tree] for example in examples]).by_sentence()
    candidates = [lists.scaled(example.candidates, spread) for example in examples]
    costs = [_COST * (example.errors - example.errors.min()) for example in examples]
    gradient = empty_gradient()

    def learn(weights: Weights, batch: Ints, time: int) -> None:
        for i in batch.tolist():
            lists.learn_from(
                templates, weights, gradient, candidates[i], tokens[i], costs[i], _RATE
            )

    def judge(weights: Weights, held_out: Ints) -> float:
        scores = (lists.tree_scores(templates, weights, candidates[i], tokens[i]) for i in held_out)
        return f1_of_choices([examples[i] for i in held_out], [int(s.argmax()) for s in scores])

    return Objective(len(examples), learn, judge, False, 0.002, space.templates.stop_key)
