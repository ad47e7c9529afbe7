"""The job of `parse`."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from workbench.api.options import ParseOptions
from workbench.api.sentences import input_form
from workbench.api.sources import in_dialect_of
from workbench.corpora.building import given_dialect
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.sentences import Entry, read_sentences
from workbench.formats.dialects import Dialect
from workbench.formats.house_style import HouseStyle
from workbench.formats.labels import text_in
from workbench.formats.writing import LabelText
from workbench.learning.context import Progress
from workbench.models.capabilities import (
    GivesMorphology,
    find_capable,
)
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import Predictor
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.trained import TrainedModel
from workbench.problems import Notices, UsageError, notice
from workbench.reporting.parses import ParseLayout
from workbench.tasks.registry import task_of

if TYPE_CHECKING:
    from workbench.models.grammar.written.listing import AllParses


def search_for(options: ParseOptions, details: bool = False) -> Search:
    return Search(
        decode=options.decode,
        exact=options.exact,
        kbest=options.kbest or 1,
        details=details,
        jobs=options.jobs,
        memory=options.memory,
        device=options.device,
    )


def _sentences(file: str, options: ParseOptions, trained: TrainedModel) -> Iterator[list[Entry]]:
    if options.gold_tags and options.input not in ("trees", "conllu", "tagged"):
        raise UsageError("--gold-tags needs --input trees or --input conllu")
    has_trees = options.input in ("trees", "conllu")
    keeps = options.keep or options.keep_all
    if keeps and not has_trees:
        raise UsageError("--keep and --keep-all need --input trees or --input conllu")
    if options.markup and has_trees:
        raise UsageError("--markup is for text; the dialect says what is metadata in a tree")
    form = input_form(trained, options.input, options.language)._replace(
        gold_tags=options.gold_tags,
        keeps=keeps,
        keeps_all=options.keep_all,
        has_markup=options.markup,
    )
    return read_sentences(file, form, in_dialect_of(trained, options))


def _dialect_of(trained: TrainedModel) -> Dialect | None:
    return given_dialect(ReadOptions(dialect_text=trained.dialect))


def label_text_of(trained: TrainedModel) -> LabelText | None:
    """Labels are written so that the model's dialect reads them."""
    dialect = _dialect_of(trained)
    return partial(text_in, dialect) if dialect else None


def house_style_of(trained: TrainedModel) -> HouseStyle:
    if trained.style is None:
        raise UsageError(
            "this model does not know how its treebank is written; `workbench extract` makes one "
            "that does"
        )
    if trained.style.has_lemmas and not leaf_form_of(trained):
        notice(f"each word is written as its own lemma, since the model lacks {MORPHOLOGY.name}")
    return trained.style


def leaf_form_of(trained: TrainedModel) -> str:
    model = find_capable(trained.model, GivesMorphology)
    return model.leaf_form if model else ""


def predictions_for(
    trained: TrainedModel, file: str, options: ParseOptions, layout: ParseLayout, progress: Progress
) -> Iterator[tuple[Entry, Prediction]]:
    """A line from standard input is parsed as soon as it has come."""
    is_kept = options.keep or options.keep_all or layout.style is not None
    keeps_sources = options.input == "trees" and is_kept
    bursts = _sentences(file, replace(options, keeps_sources=keeps_sources), trained)
    details = layout.as_json or layout.with_probabilities
    predictor = Predictor(trained, search_for(options, details))
    task = task_of(trained.variant.structure)
    told = Notices()
    dialect = _dialect_of(trained)
    for burst in map(task.to_parse, bursts):
        predictions = predictor.predict([entry.sentence for entry in burst])
        for entry, prediction in zip(burst, predictions, strict=True):
            if prediction.failure and entry.sentence.words:
                fallback = task.structure.fallback_text
                notice(f"{entry.place}: no parse, so {fallback}: {prediction.failure}")
            if prediction.remark and not entry.is_closed:
                notice(f"{entry.place}: {prediction.remark}")
            best, *others = (
                each._replace(tree=task.written(entry, each.tree, dialect, layout.with_ids, told))
                for each in (prediction, *prediction.runners_up)
            )
            yield entry, best._replace(runners_up=others)
            progress("parsing", entry.share_read)


def lister_of(trained: TrainedModel, options: ParseOptions) -> "AllParses":
    from workbench.api.grammar import plain_rules
    from workbench.models.grammar.written.listing import AllParses

    return AllParses(plain_rules(trained), search_for(options))


def entries_of(trained: TrainedModel, file: str, options: ParseOptions) -> Iterator[Entry]:
    return chain.from_iterable(_sentences(file, options, trained))
