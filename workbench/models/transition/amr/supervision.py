"""A network reads the parser's own tokens, and learns each one's shape as its tag."""

from collections.abc import Sequence

from torch import nn

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.learning.networks.encoder import Encoded, Encoder
from workbench.learning.networks.recipes import FOR_DEPENDENCIES
from workbench.models.neural.supervision import Examples, Supervision
from workbench.models.training_data import TrainingData
from workbench.models.transition.amr.examples import Example, examples_in
from workbench.models.transition.amr.lexicon import NOTHING
from workbench.models.transition.amr.tokens import tokens_of
from workbench.scoring.graphs.smatch import smatch_of
from workbench.trees.sentence import Sentence


def _with_shapes(example: Example) -> Sentence:
    shapes = [NOTHING] * len(example.tokens)
    for word, fragment in example.analysis.fragments.items():
        shapes[word] = example.lexicon.shape_of(example.tokens[word].casefold(), fragment).text()
    return Sentence(example.tokens, shapes)


class GraphSupervision(Supervision):
    score_name = "held_out_smatch"
    recipe = FOR_DEPENDENCIES._replace(hides_whole_words=True)
    score_of = staticmethod(smatch_of)

    def __init__(self, whole: frozenset[str]) -> None:
        self._whole = whole

    @classmethod
    def of(cls, data: TrainingData) -> tuple["GraphSupervision", Examples]:
        examples = examples_in(data)
        sentences = list(map(_with_shapes, examples))
        return cls(examples[0].lexicon.aligner.whole), Examples(list(examples), sentences)

    def for_encoder(self, sentences: Sequence[Sentence]) -> Sequence[Sentence]:
        return [Sentence(tokens_of(each.words, self._whole)) for each in sentences]

    def tagged(
        self, encoder: Encoder, layer: nn.Module, encoded: Encoded, sentences: Sequence[Sentence]
    ) -> list[Sentence]:
        """The actions choose the shapes, so the tags only serve the training."""
        return list(self.for_encoder(sentences))

    def save(self, archive: Archive) -> None:
        archive.values["whole"] = sorted(self._whole)

    @classmethod
    def load(cls, archive: Archive) -> "GraphSupervision":
        return cls(frozenset(strings(archive.values["whole"])))
