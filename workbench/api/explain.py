"""The job of `explain`."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.api.options import ExplainOptions
from workbench.api.sources import PathLike, Trees, corpus_of, in_dialect_of, refuse_row, run_at
from workbench.corpora.corpus import Corpus
from workbench.corpora.loading import read_corpus, read_path_or_trees
from workbench.corpora.run_files import GOLD
from workbench.experiments.explanation import Explanation, explain
from workbench.experiments.finished_run import FinishedRun
from workbench.learning.context import Progress, unwatched
from workbench.models.interface import Search
from workbench.models.model_file import load_model
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, WorkbenchError, silenced
from workbench.reporting.explain import corpus_report, sentence_report
from workbench.reporting.report import Report
from workbench.reporting.scores import scored_sentences
from workbench.scoring.brackets.parseval import Scorer
from workbench.scoring.errors.diagnosis import Case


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
    _refuse_arcs(trained.variant.kind.gives_arcs)
    options = in_dialect_of(trained, options)
    if isinstance(gold, str):
        corpus = read_path_or_trees(gold, options)
    else:
        corpus = corpus_of(gold, "gold", options)
    if corpus.run and (file := Path(corpus.places[0].file).resolve()).name == GOLD:
        corpus = FinishedRun(file.parent).with_uncleaned_trees(corpus)
    scorer = _scorer(corpus, options)
    explanations = explain(trained, scorer, options.gold_tags, _search(options), progress)
    return _reported(explanations, trained.variant.name, scorer, options)


def _of_run(run: FinishedRun, options: ExplainOptions, progress: Progress) -> Explained:
    """In cross-validation, each sentence is explained by the model that did not see it."""
    row = run.row(options.row)
    _refuse_arcs(row.parses.suffix == ".conllu")
    models = run.models_of(row)
    options = replace(
        options, gold_tags=options.gold_tags or run.gold_tags, exact=options.exact or run.exact
    )
    corpus = run.with_uncleaned_trees(read_corpus([run.gold], options))
    scorer = _scorer(corpus, options)
    explanations = []
    for path, fold in zip(models, run.folds or [scorer.chosen], strict=False):
        if indices := sorted(set(fold).intersection(scorer.chosen)):
            with silenced():  # the scorer of all the sentences has given the notices
                of_fold = Scorer(corpus, only=indices)
            explanations += explain(
                load_model(path), of_fold, options.gold_tags, _search(options), progress
            )
    explanations.sort(key=lambda explanation: explanation.case.number)
    return _reported(explanations, row.name, scorer, options)


def _refuse_arcs(gives_arcs: bool) -> None:
    if gives_arcs:
        raise WorkbenchError(
            "a dependency parser cannot be explained; `workbench errors` shows its mistakes, "
            "and `workbench grammar` its features"
        )


def _scorer(corpus: Corpus, options: ExplainOptions) -> Scorer:
    if options.sentence:
        return Scorer(corpus, options.max_length, only=[corpus.index_of(options.sentence)])
    if len(corpus) == 1:  # whatever its length
        return Scorer(corpus, options.max_length, only=[0])
    return Scorer(corpus, options.max_length)


def _search(options: ExplainOptions) -> Search:
    return Search(exact=options.exact, jobs=options.jobs, memory=options.memory)


def _reported(
    explanations: list[Explanation], name: str, scorer: Scorer, options: ExplainOptions
) -> Explained:
    if options.sentence or len(scorer.corpus) == 1:
        return Explained(sentence_report(explanations[0]), explanations[0].case)
    return Explained(corpus_report(explanations, f"{name} on {scored_sentences(scorer)}"))
