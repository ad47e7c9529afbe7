"""The jobs of `parse` and `chart`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any

from workbench.api.options import ParseOptions
from workbench.api.sources import in_dialect_of
from workbench.corpora.building import given_dialect
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.corpora.sentences import Entry, InputForm, read_sentences
from workbench.formats.conll_reading import looks_like_conll
from workbench.formats.dialects import Dialect
from workbench.formats.house_style import HouseStyle
from workbench.formats.labels import text_in
from workbench.formats.sentences import from_tokens
from workbench.formats.tokens.segmenter import RuleSegmenter, Segmenter
from workbench.formats.writing import LabelText
from workbench.learning.context import Progress
from workbench.models.capabilities import (
    CellEntry,
    ChecksTags,
    GivesMorphology,
    HasChart,
    HasTransitions,
    find_capable,
    find_lexicon,
)
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import Predictor
from workbench.models.tagging.morphology.kind import WRAPPER as MORPHOLOGY
from workbench.models.trained import TrainedModel, check_suited
from workbench.problems import Notices, UsageError, WorkbenchError, notice
from workbench.reporting.parses import ParseLayout
from workbench.tasks.registry import task_of
from workbench.trees.sentence import Sentence

if TYPE_CHECKING:
    from workbench.models.grammar.written.listing import AllParses

LONGEST_CHART = 60  # words; the table has a column for each

_TREE = re.compile(r"\s*\((?:\S|\s*\()")  # a sentence has a space after its bracket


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
    if options.language and options.input != "document":
        raise UsageError("--language is for --input document")
    has_trees = options.input in ("trees", "conllu")
    keeps = options.keep or options.keep_all
    if keeps and not has_trees:
        raise UsageError("--keep and --keep-all need --input trees or --input conllu")
    if options.markup and has_trees:
        raise UsageError("--markup is for text; the dialect says what is metadata in a tree")
    tags = find_lexicon(trained.model, ChecksTags)
    form = InputForm(
        options.input,
        gold_tags=options.gold_tags,
        keeps=keeps,
        keeps_all=options.keep_all,
        has_markup=options.markup,
        language=options.language,
        segmenter=segmenter_of(trained) if options.input in ("text", "document") else None,
        is_tag=tags.knows_tag if tags else lambda _: False,
    )
    return read_sentences(file, form, in_dialect_of(trained, options))


def segmenter_of(trained: TrainedModel) -> Segmenter | None:
    """A written grammar has none, and nor have the oldest model files."""
    if trained.segmenter:
        return trained.segmenter
    tags = find_lexicon(trained.model, ChecksTags)
    if tags and tags.knows_tag("NOUN"):  # a treebank of Universal Dependencies has that
        notice(
            "this model is from an earlier version, which did not learn its treebank's words: it "
            "finds no multiword tokens, and no words with a space in them; train it anew for those"
        )
    return RuleSegmenter(trained.tokens) if trained.tokens else None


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


def _predicted(trained: TrainedModel, sentence: Sentence) -> Prediction:
    return next(Predictor(trained.parser, Search(jobs=1)).predict([sentence]))


def chart_of(trained: TrainedModel, sentence: Sentence, top: int | None) -> list[CellEntry]:
    length = len(sentence.words)
    if not 0 < length <= LONGEST_CHART:
        raise WorkbenchError(f"a chart is drawn for 1 to {LONGEST_CHART} words, not {length}")
    entries = trained.require(HasChart).chart(sentence, top, Search())
    if failure := _predicted(trained, sentence).failure:
        notice(f"no parse: {failure}")
    return entries


def steps_of(trained: TrainedModel, text: str, of_any_model: bool) -> list[dict[str, Any]] | None:
    """A transition-based model's own, or for a tree its oracle's. Others' only if asked for."""
    if model := find_capable(trained.model, HasTransitions):
        if not _TREE.match(text) and not looks_like_conll(text):
            prediction = _predicted(trained.without_wrappers, from_tokens(text))
            if prediction.failure:
                raise WorkbenchError(f"the sentence is not parsed: {prediction.failure}")
            return model.system.steps(prediction)
        corpus = read_string(text, "the tree", in_dialect_of(trained, ReadOptions()))
        check_suited(trained.variant, corpus)
        tree, *others = corpus.trees
        if others or not tree.has_words():
            raise WorkbenchError("give one tree, with words in it")
        return model.system.oracle_steps(tree)
    if not of_any_model:
        return None
    prediction = _predicted(trained, from_tokens(text))
    if prediction.failure:
        raise WorkbenchError(f"no parse, so no derivation: {prediction.failure}")
    return task_of(trained.variant.structure).derivation(prediction.tree)
