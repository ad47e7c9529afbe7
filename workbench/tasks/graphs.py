"""Finding a sentence's meaning as a graph."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NoReturn

from workbench.corpora.annotation_errors import AnnotationError
from workbench.corpora.corpus import Corpus, common_structure
from workbench.corpora.graph_corpus import GraphInventory
from workbench.corpora.sentences import Entry
from workbench.formats.dialects import Dialect
from workbench.formats.graphs import graph_text, library_graph
from workbench.formats.house_style import HouseStyle
from workbench.formats.sentences import from_tokens
from workbench.models.trained import check_suited
from workbench.problems import Notices, UsageError, WorkbenchError
from workbench.scoring.brackets.conventions import run_behind
from workbench.scoring.diagnosis import Records
from workbench.scoring.doubts.questions import Questions
from workbench.scoring.graphs.diagnosis import GraphDiagnosis
from workbench.scoring.graphs.scorer import GraphScore, GraphScorer
from workbench.scoring.metrics import SMATCH, Metric
from workbench.scoring.options import ScoreOptions
from workbench.scoring.pairing import length_limit
from workbench.scoring.scorer import Scorer
from workbench.tasks.task import Task
from workbench.trees.graphs import FAILURE, GraphTree, as_graph
from workbench.trees.heads import HeadRules
from workbench.trees.structures import GRAPHS
from workbench.trees.tree import Tree
from workbench.variants.registry import kinds_for
from workbench.variants.variant import Variant

_FOR_TREES = ("functions", "empty", "dependencies", "ud", "punctuation", "gold_tags", "from_text")


def _refuse(what: str) -> NoReturn:
    raise WorkbenchError(f"{what} is for trees, and these are graphs")


class GraphTask(Task):
    structure = GRAPHS
    refused_flags = ("--to discbracket", "--to export", "--probabilities")
    inventory = GraphInventory

    @property
    def agreement(self) -> NoReturn:
        _refuse("`agree`")

    def usual_variants(self) -> Sequence[str]:
        """The baseline is the last in the registry."""
        return kinds_for(self.structure)[::-1]

    def usual_model(self, corpus: Corpus) -> str:
        return kinds_for(self.structure)[0]

    def as_phrases(self, corpus: Corpus, heads: HeadRules | None) -> tuple[Corpus, HeadRules]:
        _refuse("a grammar")

    def scorer_of_files(
        self, gold: Corpus, outputs: Sequence[Corpus], options: ScoreOptions
    ) -> Scorer:
        common_structure([gold, *outputs])
        run = run_behind(gold, outputs)
        seed = (run.seed if run else 0) if options.seed is None else options.seed
        return _scorer(gold, length_limit(options.max_length, gold, outputs), seed, options)

    def scorer_of_variants(
        self, gold: Corpus, variants: Sequence[Variant], options: ScoreOptions, heads: HeadRules
    ) -> Scorer:
        gold.require(self.structure, "a parser of graphs is scored against graphs")
        for variant in variants:
            check_suited(variant, gold)
        return _scorer(gold, options.max_length, options.seed or 0, options)

    def scorer_to_explain(
        self, gold: Corpus, options: ScoreOptions, only: Sequence[int]
    ) -> tuple[Scorer, Sequence[Tree]]:
        _refuse("`explain`")

    def metric_of(self, variant: Variant) -> Metric:
        return SMATCH

    def diagnose(self, scores: Sequence[GraphScore]) -> list[GraphDiagnosis]:
        return list(map(GraphDiagnosis, scores))

    def annotation_errors(self, parts: Sequence[Corpus]) -> list[AnnotationError]:
        _refuse("--check")

    def questions(self, trees: Sequence[Tree], heads: HeadRules) -> Iterator[Questions]:
        _refuse("`doubts`")

    def to_parse(self, entries: list[Entry]) -> list[Entry]:
        """The parser finds its own tokens, so it gets a text as it was typed."""
        if entry := next((each for each in entries if each.given or each.sentence.tags), None):
            raise WorkbenchError(f"{entry.place}: a parser of graphs takes words and nothing else")
        return [
            each._replace(sentence=from_tokens(each.source))
            if isinstance(each.source, str)
            else each
            for each in entries
            if each.sentence.words or not isinstance(each.source, str)
        ]

    def written(
        self, entry: Entry, parse: GraphTree, dialect: Dialect | None, with_ids: bool, told: Notices
    ) -> Tree:
        if isinstance(entry.source, str):
            return _with_text(parse, " ".join(entry.source.split()))
        return self.stored(entry.source, parse, entry.number)

    def stored(self, gold: Tree, parse: GraphTree, number: int) -> Tree:
        """It gets the sentence and the identifier, but no annotator's name or date."""
        source = as_graph(gold)
        return _with_text(parse, source.sentence or parse.sentence, source.identifier)

    def text(self, tree: Tree, spelled: Callable[[Tree], Tree]) -> str:
        return graph_text(as_graph(tree))

    def notes_in(self, tree: Any) -> list[str]:
        return []

    def merged_text(self, tree: Any, first: Any, comments: Sequence[str], style: HouseStyle) -> str:
        _refuse("--merge")

    def to_nltk(self, tree: Tree, typed: str = "") -> Any:
        """NLTK has no class for these, so it is a penman.Graph."""
        return library_graph(as_graph(tree))

    def derivation(self, tree: Tree) -> Records:
        raise WorkbenchError("this model has no actions to show")


def _scorer(gold: Corpus, max_length: int | None, seed: int, options: ScoreOptions) -> GraphScorer:
    if given := [name for name in _FOR_TREES if getattr(options, name, False)]:
        raise UsageError(f"--{given[0].replace('_', '-')} is for trees, and these are graphs")
    return GraphScorer(gold, max_length, seed)


def _with_text(parse: GraphTree, sentence: str, identifier: str = "") -> GraphTree:
    failures = [line for line in parse.comments if line.startswith(FAILURE)]
    identified = [f"# ::id {identifier}"] if identifier else []
    return GraphTree(parse.root, [*identified, f"# ::snt {sentence}", *failures])
