"""What the dependency parsers with features do alike."""

from collections.abc import Iterable, Sequence

from workbench.chart.memory import ChartMemory
from workbench.formats.archive import Archive
from workbench.models.batching import Results, parse_in_batches
from workbench.models.dependencies.relations import Arcs, Relations
from workbench.models.dependencies.taggers import Taggers
from workbench.models.interface import NoParse, Prediction, Search
from workbench.trees.sentence import Sentence


class FeaturedParser:
    """A kind completes this with its search."""

    def __init__(self, taggers: Taggers, relations: Relations) -> None:
        self.taggers = taggers
        self.relations = relations

    def arcs(self, sentences: Sequence[Sentence]) -> list[Arcs]:
        """Of sentences whose tags are as features want them."""
        raise NotImplementedError

    def chart_bytes(self, length: int, search: Search) -> int:
        raise NotImplementedError

    def predict(
        self, sentences: Sequence[Sentence], search: Search
    ) -> Iterable[Prediction | NoParse]:
        return parse_in_batches(self, sentences, search)

    def parse_batch(
        self, sentences: Sequence[Sentence], search: Search, memory: ChartMemory
    ) -> Results:
        tagged = self.taggers.tagged(sentences)
        longest = max((len(sentence.words) for sentence in sentences), default=0)
        with memory.reserve(self.chart_bytes(longest, search)):
            found = self.arcs(self.taggers.for_features(tagged))
        return list(map(Prediction, map(self.relations.tree, found, tagged)))

    def knows_tag(self, tag: str) -> bool:
        return self.taggers.columns.knows(tag)

    def save(self, archive: Archive) -> None:
        self.relations.save(archive)
        self.taggers.save(archive.member("tags"))
