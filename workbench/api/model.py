"""A trained model in Python."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from nltk import ProbabilisticTree, Tree
from rich.text import Text

from workbench.api.chart import chart_of
from workbench.api.grammar import converted, generated
from workbench.api.options import ParseOptions
from workbench.api.parse import lister_of, search_for
from workbench.api.sentences import SentenceLike, given_sentence, segmenter_of
from workbench.api.sources import PathLike
from workbench.corpora.sentences import document_sentences
from workbench.formats.conll import as_parse_of
from workbench.formats.nltk_trees import is_dependency_graph, to_nltk
from workbench.formats.text import Place
from workbench.models.capabilities import CellEntry, HasRules
from workbench.models.model_file import save_model
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, counted, notice
from workbench.records import checked
from workbench.reporting.chart import chart_html, chart_record, chart_text
from workbench.reporting.dependencies import render_arcs
from workbench.reporting.views import view_of
from workbench.tasks.registry import task_of
from workbench.trees.structures import Structure

if TYPE_CHECKING:
    from workbench.models.grammar.written.listing import AllParses

_GIVEN = Place("the sentence", 1)


def for_nltk(structure: Structure, tree: Any, typed: str = "") -> Any:
    converted = task_of(structure).to_nltk(tree, typed)
    if is_dependency_graph(converted):  # NLTK's own picture needs Graphviz
        converted._repr_svg_ = partial(
            render_arcs, [(as_parse_of(typed, tree, 1) if typed else tree).tokens], "svg"
        )
    return converted


def _typed(tokens: Any) -> str:
    if isinstance(tokens, str):
        return tokens
    return " ".join(each if isinstance(each, str) else each[0] for each in tokens)


class Chart:
    """What `Grammar.chart` gives. It prints as a table, and shows as one in a notebook."""

    def __init__(self, words: Sequence[str], entries: Sequence[CellEntry]) -> None:
        self._words = words
        self._entries = entries

    def __repr__(self) -> str:
        return Text.from_ansi(chart_text(self._words, self._entries)).plain

    def _repr_html_(self) -> str:
        return chart_html(self._words, self._entries, is_page=False)

    def to_frame(self) -> pd.DataFrame:
        """A row for each entry of `workbench chart --json`."""
        entries = chart_record(self._words, self._entries)["entries"]
        keys = [key for key in CellEntry._fields if key != "sums"]
        return pd.DataFrame(entries, columns=None if entries else [*keys, "children", "split"])


class Grammar:
    """A trained model of any kind. Get one from `extract` or `load`."""

    def __init__(self, trained: TrainedModel) -> None:
        self._trained = trained
        self._structure = trained.variant.structure

    def __repr__(self) -> str:
        if trees := self._trained.provenance.trees:
            return f"<Grammar {self.variant} from {trees:,} trees>"
        return f"<Grammar of {counted(len(self.rules()), 'rule')}>"

    @property
    def variant(self) -> str:
        return self._trained.variant.name

    def parse(self, sentence: SentenceLike) -> Tree:
        """The best tree for words or (word, tag) pairs; a flat NOPARSE tree if there is none.

        A dependency parser gives an nltk.DependencyGraph.
        """
        return self.parse_sents([sentence], jobs=1)[0]

    def parse_sents(
        self,
        sentences: Iterable[SentenceLike],
        *,
        decode: str | None = None,
        exact: bool = False,
        jobs: int | None = None,
        memory: float | None = None,
        device: str | None = None,
    ) -> list[Tree]:
        """One tree for each sentence, in order."""
        if isinstance(sentences, str):
            raise UsageError("parse_sents takes a list of sentences; parse takes one")
        options = {
            "decode": decode,
            "exact": exact,
            "jobs": jobs,
            "memory": memory,
            "device": device,
        }
        predictor = Predictor(self._trained, search_for(checked(ParseOptions, options)))
        given: list[Any] = [
            tokens if isinstance(tokens, str) else list(tokens) for tokens in sentences
        ]
        predictions = predictor.predict(list(map(given_sentence, given)))
        trees = []
        for number, (tokens, prediction) in enumerate(zip(given, predictions, strict=True), 1):
            if prediction.failure:
                notice(f"sentence {number}: no parse: {prediction.failure}")
            trees.append(for_nltk(self._structure, prediction.tree, _typed(tokens)))
        return trees

    def tokenize(self, document: str, language: str = "en") -> list[list[str]]:
        """The sentences of running text, each as tokens like those of the model's treebank."""
        segmenter = segmenter_of(self._trained)
        entries = document_sentences(document, "the document", segmenter, language)
        return [list(entry.sentence.words) for entry in entries]

    def analyse(
        self,
        sentence: SentenceLike,
        kbest: int = 1,
        *,
        decode: str | None = None,
        exact: bool = False,
    ) -> dict[str, Any]:
        """What `workbench parse --json --kbest K` prints, with an nltk.Tree for each "tree"."""
        words = given_sentence(sentence)
        options = {"decode": decode, "exact": exact, "kbest": max(kbest, 1), "jobs": 1}
        search = search_for(checked(ParseOptions, options), details=True)
        (best,) = Predictor(self._trained, search).predict([words])
        record = view_of(self._structure).parse_record(words, best, True)
        record["tree"] = for_nltk(self._structure, best.tree, _typed(sentence))
        for entry, prediction in zip(
            record.get("kbest", ()), [best, *best.runners_up], strict=False
        ):
            entry["tree"] = to_nltk(prediction.tree)
        return record

    @cached_property
    def _lister(self) -> "AllParses":
        return lister_of(self._trained, ParseOptions())

    def count(self, sentence: SentenceLike) -> int | float:
        """The number of parses, which a cycle of rules can make `math.inf`."""
        return self._lister.count(_GIVEN, given_sentence(sentence))

    def parse_all(self, sentence: SentenceLike) -> Iterator[Tree]:
        """Every parse, the best first. Under probabilities, each is an nltk.ProbabilisticTree."""
        for parse in self._lister.all(_GIVEN, given_sentence(sentence)):
            tree = to_nltk(parse.tree)
            if parse.log_probability is not None:
                bits = parse.log_probability / math.log(2)
                tree = ProbabilisticTree(tree.label(), list(tree), logprob=bits)
            yield tree

    def chart(
        self, sentence: SentenceLike, top: int | None = None, *, inside_outside: bool = False
    ) -> Chart:
        """The CKY table. `top` limits the symbols in a cell; 0 is all."""
        if top is not None and top < 0:
            raise UsageError("top must be 0 or more")
        given = given_sentence(sentence)
        return Chart(given.words, chart_of(self._trained, given, top, inside_outside))

    def to_cnf(self) -> "Grammar":
        """The grammar in Chomsky normal form."""
        return Grammar(converted(self._trained, normalize=False, to_cnf=True)[0])

    def generate(self, count: int = 10, max_length: int = 40, seed: int = 0) -> list[Tree]:
        """Random trees, each of up to `max_length` words."""
        if count < 0 or max_length < 1:
            raise UsageError("count must be 0 or more, and max_length 1 or more")
        return list(map(to_nltk, generated(self._trained, count, max_length, seed)))

    def summary(self) -> "pd.Series[Any]":
        """The variant, the training data's fingerprint, and sizes."""
        return pd.Series(self._trained.summary())

    def rules(self, symbol: str | None = None) -> pd.DataFrame:
        """Rules and lexical entries with counts and probabilities: all, or one symbol's."""
        return pd.DataFrame(self._trained.require(HasRules).rules(symbol))

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Replaces an earlier model; any other file only with `force`."""
        save_model(self._trained, Path(path), force)
