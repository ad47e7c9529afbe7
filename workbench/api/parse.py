"""The jobs of `parse` and `chart`."""

import re
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Any

from workbench.api.options import ParseOptions
from workbench.api.sources import in_dialect_of
from workbench.corpora.building import given_dialect
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.corpora.sentences import Entry, read_sentences
from workbench.formats.conll import (
    NO_SPACE_AFTER,
    as_parse_of,
    looks_like_conll,
    other_columns,
    without_old_graph,
)
from workbench.formats.dialects import Dialect
from workbench.formats.labels import text_in
from workbench.formats.leaf_forms import lost_words
from workbench.formats.sentences import as_typed, from_tokens
from workbench.formats.text import Place
from workbench.formats.writing import LabelText, escape_brackets
from workbench.learning.context import Progress
from workbench.models.capabilities import CellEntry, HasChart, HasTransitions, having
from workbench.models.interface import Prediction, Search
from workbench.models.prediction import Predictor, length_refusal
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, WorkbenchError, listed, notice
from workbench.trees.accents import composed
from workbench.trees.dependencies import DependencyTree
from workbench.trees.sentence import Sentence
from workbench.trees.shift_reduce import shift_reduce
from workbench.trees.tree import Tree, with_identifier

if TYPE_CHECKING:
    from workbench.models.cfg.listing import AllParses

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
    options = in_dialect_of(trained, options)
    return read_sentences(
        file, options.input, options, options.gold_tags, trained.tokens, options.language
    )


def _dialect_of(trained: TrainedModel) -> Dialect | None:
    return given_dialect(ReadOptions(dialect_text=trained.dialect))


def label_text_of(trained: TrainedModel) -> LabelText | None:
    """Labels are written so that the model's dialect reads them."""
    dialect = _dialect_of(trained)
    return partial(text_in, dialect) if dialect else None


class _Notices:
    """What holds for many sentences is said for the first of them."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def once(self, place: Place, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            notice(f"{place}: {message}")

    def copied(self, place: Place, columns: Sequence[str]) -> None:
        if new := [column for column in columns if column not in self._said]:
            self._said.update(new)
            self.once(place, f"copied from the input, and not predicted: {', '.join(new)}")


def predictions_for(
    trained: TrainedModel, file: str, options: ParseOptions, details: bool, progress: Progress
) -> Iterator[tuple[Entry, Prediction]]:
    """From standard input, each as soon as its line has come."""
    bursts = _sentences(file, options, trained)
    predictor = Predictor(trained, search_for(options, details))
    gives_arcs = trained.variant.kind.gives_arcs
    told = _Notices()
    dialect = _dialect_of(trained)
    for burst in bursts:
        if gives_arcs:
            burst = [_for_arcs(entry) for entry in burst if _has_words(entry)]
        predictions = predictor.predict([entry.sentence for entry in burst])
        for entry, prediction in zip(burst, predictions, strict=True):
            if prediction.failure and entry.sentence.words:
                fallback = "all words depend on the first" if gives_arcs else "a flat NOPARSE tree"
                notice(f"{entry.place}: no parse, so {fallback}: {prediction.failure}")
            if prediction.remark:
                notice(f"{entry.place}: {prediction.remark}")
            if isinstance(prediction.tree, DependencyTree):
                prediction = prediction._replace(tree=_written(entry, prediction.tree, told))
            elif dialect:
                _report_lost_words(entry, prediction.tree, dialect, options.keeps_sources)
            yield entry, prediction
            progress("parsing", entry.share_read)


def _report_lost_words(entry: Entry, tree: Tree, dialect: Dialect, with_ids: bool) -> None:
    if words := lost_words(dialect, with_identifier(tree, "any,.1") if with_ids else tree):
        plain = "identified" if with_ids else "penn"
        notice(
            f"{entry.place}: the model's dialect takes {listed(words)} for an empty element; "
            f"to keep it as a word, read this parse with --dialect {plain}"
        )


def _written(entry: Entry, parse: DependencyTree, told: _Notices) -> DependencyTree:
    source = entry.source
    if not isinstance(source, DependencyTree):
        written = as_parse_of(source, _with_spacing(entry, parse), entry.number)
        if any(token.word != composed(token.word) for token in written.tokens):
            told.once(entry.place, "accents are written composed (NFC), as CoNLL-U requires")
        return written
    kept_tags = source.tag_columns() - parse.tag_columns()
    for column in sorted(kept_tags):
        told.once(entry.place, f"the model predicts no {column}, so the input's is kept as it is")
    cleared = without_old_graph(source)
    if (cleared.tokens, cleared.other_lines) != (source.tokens, source.other_lines):
        told.once(entry.place, "DEPS and empty nodes belong to the old tree, and are left out")
    told.copied(entry.place, other_columns(cleared))
    return cleared.with_parse(parse, kept_tags)


def _with_spacing(entry: Entry, parse: DependencyTree) -> DependencyTree:
    """For raw text, CoNLL-U says which words had no space after them."""
    tokens = list(parse.tokens)
    for index, (word, following) in enumerate(pairwise(entry.offsets or ())):
        if word[1] == following[0]:
            tokens[index] = tokens[index]._replace(misc=NO_SPACE_AFTER)
    return DependencyTree(tokens, parse.other_lines)


def _has_words(entry: Entry) -> bool:
    if not entry.sentence.words and not isinstance(entry.source, str):
        notice(f"{entry.place}: left out, since CoNLL-U cannot hold a sentence without words")
    return bool(entry.sentence.words)


def _for_arcs(entry: Entry) -> Entry:
    """Dependency treebanks keep quotation marks as they are, and the tokenizer does not."""
    if not isinstance(entry.source, str):
        return entry
    typed = entry.typed or as_typed(entry.sentence.words, entry.source)
    words = list(map(escape_brackets, typed))
    return entry._replace(sentence=entry.sentence._replace(words=words))


def lister_of(trained: TrainedModel, options: ParseOptions) -> "AllParses":
    from workbench.api.grammar import plain_rules
    from workbench.models.cfg.listing import AllParses

    return AllParses(plain_rules(trained), search_for(options))


def entries_of(trained: TrainedModel, file: str, options: ParseOptions) -> Iterator[Entry]:
    return chain.from_iterable(_sentences(file, options, trained))


def _predicted(trained: TrainedModel, sentence: Sentence) -> Prediction:
    return next(Predictor(trained.parser, Search(jobs=1)).predict([sentence]))


def chart_of(trained: TrainedModel, sentence: Sentence, top: int | None) -> list[CellEntry]:
    length = len(sentence.words)
    if not 0 < length <= LONGEST_CHART:
        raise WorkbenchError(f"a chart is drawn for 1 to {LONGEST_CHART} words, not {length}")
    entries = trained.that(HasChart).chart(sentence, top, Search())
    if failure := _predicted(trained, sentence).failure:
        notice(f"no parse: {failure}")
    return entries


def steps_of(trained: TrainedModel, text: str, of_any_model: bool) -> list[dict[str, Any]] | None:
    """A transition-based model's own, or for a tree its oracle's. Others' only if asked for."""
    if model := having(trained.model, HasTransitions):
        gives_arcs = trained.variant.kind.gives_arcs
        if not _TREE.match(text) and not looks_like_conll(text):
            if refusal := length_refusal(from_tokens(text)):
                raise WorkbenchError(f"the sentence is not parsed: {refusal.reason}")
            return model.transitions(from_tokens(text))
        options = in_dialect_of(trained, ReadOptions(takes_dependencies=gives_arcs))
        tree, *others = read_string(text, "the tree", options).trees
        if others or not tree.has_words():
            raise WorkbenchError("give one tree, with words in it")
        return model.transitions(tree)
    if not of_any_model:
        return None
    if trained.variant.kind.gives_arcs:
        raise WorkbenchError(
            f"the {trained.variant.kind.name} model has no chart or actions to show"
        )
    prediction = _predicted(trained, from_tokens(text))
    if prediction.failure:
        raise WorkbenchError(f"no parse, so no derivation: {prediction.failure}")
    return shift_reduce(prediction.tree)
