"""The head-driven model, which holds the PCFG that prunes its search."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require
from workbench.learning.context import Context
from workbench.learning.factors import Factor, Factors
from workbench.models.batching import parse_in_batches
from workbench.models.capabilities import CellEntry, Records
from workbench.models.grammar.collins import features
from workbench.models.grammar.collins.describe import describe, list_choices
from workbench.models.grammar.collins.estimator import Estimator
from workbench.models.grammar.collins.events import (
    RESERVED_LABELS,
    CountedEvents,
    EventCoder,
    count_events,
)
from workbench.models.grammar.collins.phrases import HeadedPhrase, PhraseMaker, as_tree
from workbench.models.grammar.collins.saving import load_events, save_events
from workbench.models.grammar.collins.search import HeadSearch
from workbench.models.grammar.shared.counts import Counts, count_trees
from workbench.models.grammar.shared.saving import load_transform, save_transform
from workbench.models.grammar.shared.treebank_grammar import TreebankGrammar
from workbench.models.interface import NoParse, Prediction, Search
from workbench.models.training_data import TrainingData
from workbench.problems import notice
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import Setting
from workbench.transforms.settings import Settings, grammar_settings
from workbench.transforms.transform import Transform
from workbench.trees.sentence import Sentence
from workbench.trees.tree import NO_TREE, Tree
from workbench.variants.decoders import WITHOUT_MAX_RULE

# The PCFG whose posteriors prune. Its phrases must grow from the head, as the chart's do.
_PRUNER: dict[str, Setting] = {
    "binarize": "head",
    "v": 2,
    "h": 1,
    **dict.fromkeys(
        ["tag-parent", "split-in", "split-aux", "gapped-s", "split-vp", "base-np"], True
    ),
}
# From few trees that grammar lacks too many rules that the model has, so a looser one prunes less.
_FEW_TREES = 5000
_LOOSE_PRUNER: dict[str, Setting] = {"binarize": "head", "h": 0}


def phrase_maker(transform: Transform) -> PhraseMaker:
    """Two items that annotate a PCFG are parts of this model instead."""
    settings = transform.settings
    annotations = transform.with_settings(settings.without("base-np", "subcat"))
    return PhraseMaker(annotations, settings["base-np"], settings["subcat"])


class Collins:
    decoders = WITHOUT_MAX_RULE
    ranking_decoders = ("viterbi",)

    def __init__(self, events: CountedEvents, pruner: Counts, transform: Transform) -> None:
        self.counted_events = events
        self.pruner = TreebankGrammar(pruner, transform.merges)
        self.lexicon = self.pruner
        self.transform = transform

    @classmethod
    def train(cls, settings: Settings, data: TrainingData, context: Context) -> "Collins":
        data.report_uncovered_nodes()
        transform = Transform.fit(settings, data.nodes)
        merges = {name: option for name, option in settings.own.items() if option.merges}
        values = _PRUNER if len(data.trees) >= _FEW_TREES else _LOOSE_PRUNER
        for_pruner = Transform(grammar_settings(values, merges), data.heads, {})
        pruner = count_trees(for_pruner.grammar_trees(data.nodes))
        events = count_events(settings, phrase_maker(transform).phrases(data.nodes))
        return cls(events, pruner, transform)

    def save(self, archive: Archive) -> None:
        save_transform(self.transform, archive)
        save_events(self.counted_events, archive)
        self.pruner.counts.save(archive.member("pruner"))

    @classmethod
    def load(cls, settings: Settings, archive: Archive) -> "Collins":
        pruner = Counts.load(archive.member("pruner"))
        events = load_events(settings, archive)
        categories = {label.category for label in list(events.coder.labels)[len(RESERVED_LABELS) :]}
        require(
            categories <= {label.category for label in pruner.symbols}, "its PCFG lacks a label"
        )
        return cls(events, pruner, load_transform(settings, archive))

    @cached_property
    def _categories(self) -> list[str]:
        return list(dict.fromkeys(label.category for label in self.pruner.counts.symbols))

    @cached_property
    def estimator(self) -> Estimator:
        return Estimator(self.transform.settings, self.counted_events, self._categories)

    @cached_property
    def _search(self) -> HeadSearch:
        table = self.counted_events.table
        trees = table[table[:, features.SIDE] == features.TOP, -1].sum()
        with_pcfg = self.transform.settings["with-pcfg"]
        return HeadSearch(
            self.estimator, self.pruner, self._categories, with_pcfg, trees < _FEW_TREES
        )

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self._search, sentences, search)

    def describe(self) -> dict[str, int]:
        coder = self.counted_events.coder
        return {
            "symbols": len(coder.labels) - len(RESERVED_LABELS),
            "rules": len(self.counted_events.table),
            "words": len(coder.words) - 1,
            "frames": len(coder.frames),
            "pruning_rules": len(self.pruner.counts.rules),
        }

    def rules(self, symbol: str | None = None) -> Records:
        return list_choices(self.counted_events.coder, self.counted_events.table, symbol)

    def annotate(self, trees: Sequence[Tree]) -> list[Tree]:
        return [as_tree(root) if root.children else NO_TREE for root in self.phrases(trees)]

    def phrases(self, trees: Sequence[Tree]) -> Iterator[HeadedPhrase]:
        return phrase_maker(self.transform).phrases(Nodes(trees, self.transform.heads))

    def chart(self, sentence: Sentence, top: int | None, search: Search) -> list[CellEntry]:
        notice("this is the chart of the PCFG that the collins model's search starts from")
        return self.pruner.chart(sentence, top, search)

    def explain(self, gold: Tree, sentence: Sentence, prediction: Prediction) -> Factors:
        (phrase,) = self.phrases([gold])
        chosen = self.events_of(prediction.derivation) if prediction.derivation else []
        return Factors(self.events_of(phrase), chosen)

    @cached_property
    def _seen(self) -> dict[tuple[int, ...], int]:
        return {tuple(row): count for *row, count in self.counted_events.table.tolist()}

    def events_of(self, phrase: HeadedPhrase) -> list[Factor]:
        # A coder of this tree alone names what the model's has no number for.
        namer = EventCoder(self.transform.settings)
        named_rows = namer.rows(phrase)
        words = list(namer.words)
        events = []
        for row, named in zip(self.counted_events.coder.rows(phrase), named_rows, strict=True):
            log_probability = self.estimator.log_probability(row, words[named.child_word])
            events.append(Factor(describe(named, namer), self._seen.get(row, 0), log_probability))
        return events
