"""The job of `explain`."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.api.options import ExplainOptions
from workbench.api.sources import PathLike, Trees, corpus_of, in_dialect_of, refuse_row, run_at
from workbench.corpora.corpus import Corpus
from workbench.corpora.loading import read_corpus, read_path_or_trees
from workbench.corpora.run_sources import with_uncleaned_trees
from workbench.experiments.explanation import Explanation, explain
from workbench.experiments.finished_run import FinishedRun
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import load_model
from workbench.models.trained import TrainedModel, check_suited
from workbench.problems import UsageError, notice, silenced
from workbench.reporting.explain import corpus_report, sentence_report
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences
from workbench.scoring.diagnosis import Case
from workbench.scoring.scorer import Scorer
from workbench.tasks.registry import task_of


class Explained(NamedTuple):
    report: Report
    case: Case | None = None  # if it is of one sentence


def explanation_of(
    model: PathLike | TrainedModel,
    gold: Trees | None,
    options: ExplainOptions,
    progress: Progress = unwatched,
) -> Explained:
    """Without gold trees, `model` is a run folder."""
    if gold is None:
        if isinstance(model, TrainedModel):
            raise UsageError("give the gold trees too")
        return _of_run(run_at(model), options, progress)
    refuse_row(options.row)
    trained = model if isinstance(model, TrainedModel) else load_model(Path(model))
    options = in_dialect_of(trained, options)
    if isinstance(gold, str):
        corpus = read_path_or_trees(gold, options)
    else:
        corpus = corpus_of(gold, "gold", options)
    corpus = with_uncleaned_trees(corpus)
    check_suited(trained.variant, corpus)
    task = task_of(trained.variant.structure)
    scorer, trees = task.scorer_to_explain(corpus, options, _chosen(corpus, options))
    explanations = explain(trained, scorer, trees, options.gold_tags, _search(options), progress)
    return _reported(explanations, trained.variant.name, scorer, options)


def _of_run(run: FinishedRun, options: ExplainOptions, progress: Progress) -> Explained:
    """In cross-validation, each sentence is explained by the model that did not see it."""
    singles = [row for row in run.rows if " & " not in row.variant]  # a vote has no factors
    row = run.row(options.row, singles)
    models = run.models_of(row)
    if run.from_text:
        notice(
            "the run parsed raw text, and these are parses of the gold words, so they may differ"
        )
    options = replace(
        options, gold_tags=options.gold_tags or run.gold_tags, exact=options.exact or run.exact
    )
    corpus = with_uncleaned_trees(read_corpus([run.gold], options))
    first = load_model(models[0])
    task = task_of(first.variant.structure)
    scorer, _ = task.scorer_to_explain(corpus, options, _chosen(corpus, options))
    explanations = []
    for path, fold in zip(models, run.folds or [scorer.chosen], strict=False):
        if indices := sorted(set(fold).intersection(scorer.chosen)):
            with silenced():  # the scorer of all the sentences has given the notices
                of_fold = task.scorer_to_explain(corpus, options, indices)
            trained = first if path == models[0] else load_model(path)
            explanations += explain(
                trained, *of_fold, options.gold_tags, _search(options), progress
            )
    explanations.sort(key=lambda explanation: explanation.case.number)
    return _reported(explanations, row.name, scorer, options)


def _chosen(corpus: Corpus, options: ExplainOptions) -> list[int]:
    """None are named where all within the length are meant. A lone tree may have any length."""
    if options.sentence:
        return [corpus.index_of(options.sentence)]
    return [0] if len(corpus) == 1 else []


def _search(options: ExplainOptions) -> Search:
    return Search(exact=options.exact, jobs=options.jobs, memory=options.memory)


def _reported(
    explanations: list[Explanation], name: str, scorer: Scorer, options: ExplainOptions
) -> Explained:
    if options.sentence or len(scorer.corpus) == 1:
        return Explained(sentence_report(explanations[0]), explanations[0].case)
    return Explained(corpus_report(explanations, f"{name} on {scored_sentences(scorer)}"))
