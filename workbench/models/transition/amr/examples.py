"""The training graphs, each with its tokens and its tree of fragments."""

from collections.abc import Sequence

from workbench.models.training_data import TrainingData, jackknife
from workbench.models.transition.amr.fragments import Analysis
from workbench.models.transition.amr.lexicon import (
    Aligner,
    Lexicon,
    common_shapes,
    repeated_nodes,
    uses_in,
)
from workbench.trees.graphs import GraphTree, as_graph
from workbench.trees.sentence import Sentence

_FOLDS = 10


class Example(GraphTree):
    __slots__ = ("analysis", "lexicon", "tokens")

    def __init__(
        self, graph: GraphTree, tokens: list[str], analysis: Analysis, lexicon: Lexicon
    ) -> None:
        super().__init__(graph.root, graph.comments)
        self.tokens = tokens
        self.analysis = analysis
        self.lexicon = lexicon  # that of all the examples


def examples_in(data: TrainingData) -> list[Example]:
    return data.remembered(
        "aligned graphs", None, lambda: _aligned(list(map(as_graph, data.trees)))
    )


def _aligned(graphs: Sequence[GraphTree]) -> list[Example]:
    pairs = [(graph.root, graph.words()) for graph in graphs if graph.root]
    aligner = Aligner.train(pairs)
    analysed = [aligner.analyse(*pair) for pair in pairs]
    uses = uses_in(analysed)
    repeated = repeated_nodes(analysis for _, analysis in analysed)
    lexicon = Lexicon(aligner, common_shapes(uses), uses, repeated)
    return [Example(graph, *each, lexicon) for graph, each in zip(graphs, analysed, strict=True)]


def with_honest_guesses(examples: Sequence[Example]) -> list[Sentence]:
    """Each sentence is guessed at by a lexicon that never saw it, as a new one will be."""
    analysed = [(each.tokens, each.analysis) for each in examples]
    uses = uses_in(analysed)
    sentences = []
    for fold in jackknife(len(examples), _FOLDS):
        lexicon = examples[0].lexicon.with_uses(uses - uses_in(analysed[fold.start : fold.stop]))
        sentences += lexicon.tagged([Sentence(examples[index].words()) for index in fold])
    return sentences
