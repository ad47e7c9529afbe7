"""Trees together with where they came from."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from workbench.corpora.run_files import RunConventions
from workbench.formats.dialects import PENN_PUNCTUATION, Dialect, known_dialect
from workbench.formats.house_style import HouseStyle
from workbench.formats.text import Place
from workbench.problems import WorkbenchError, counted, listed, notice
from workbench.trees.compact import selected
from workbench.trees.dependencies import DependencyTree
from workbench.trees.structures import PHRASES, Structure
from workbench.trees.tree import Tree


@dataclass
class Corpus:
    """Trees under ROOT, with their empty elements and function tags."""

    name: str
    trees: Sequence[Tree] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    structure: Structure = PHRASES  # any tree of another among them is a failed parse
    punctuation: frozenset[str] = PENN_PUNCTUATION
    punctuation_was_given: bool = False  # by the user, and not by the dialect
    punctuation_is_settled: bool = False  # by a run, and so not to be looked for again
    # Blank lines of one-tree-a-line files, each with the number of trees before it.
    blank_lines: list[tuple[int, Place]] = field(default_factory=list)
    skipped: list[tuple[int, Place]] = field(default_factory=list)  # broken trees, likewise
    run: RunConventions | None = None  # if the trees are a file of a run folder
    given_dialect: Dialect | None = None
    detected_dialect: Dialect | None = None  # if none was given, and all the files have one
    whole_labels: frozenset[str] = frozenset()  # categories that Penn's rule would cut
    head_functions: frozenset[str] = frozenset()  # the function tags that mark a head child
    is_discontinuous: bool = False  # whether its phrases may have gaps, and so be cut into parts
    # What reading took out of the trees that start at a place: lemmas and metadata.
    removed: dict[Place, Counter[str]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.trees)

    @property
    def dialect(self) -> Dialect | None:
        return self.given_dialect or self.detected_dialect

    @property
    def dependency_trees(self) -> list[DependencyTree]:
        return [tree for tree in self.trees if isinstance(tree, DependencyTree)]

    @property
    def classes(self) -> Mapping[str, tuple[str, ...]]:
        """The labels that its dialect gives a role in error classes."""
        if self.given_dialect and self.given_dialect.classes:
            return self.given_dialect.classes
        return self.run.classes if self.run else {}

    @property
    def numbers(self) -> Sequence[int]:
        """What users call each tree. They count from 1, and a run keeps its treebank's numbers."""
        if self.run and len(self.run.numbers) == len(self):
            return self.run.numbers
        return range(1, len(self) + 1)

    def house_style(self) -> HouseStyle:
        if self.is_discontinuous:
            return HouseStyle(known_dialect("discontinuous").text, has_gaps=True)
        return HouseStyle.of_file(self.places[0].file if self.places else "", self.dialect)

    def require(self, structure: Structure, reason: str) -> None:
        if self.structure != structure:
            raise WorkbenchError(
                f"{self.name} has {self.structure.noun}, and {structure.noun} are needed: {reason}"
            )

    def require_brackets(self, reason: str) -> None:
        self.require(PHRASES, reason)

    def require_trees(self, job: str) -> None:
        if not self.structure.is_tree:
            raise WorkbenchError(f"{self.name} has {self.structure.noun}, and {job} is for trees")

    def report_skipped(self, noun: str) -> None:
        if self.skipped:
            skipped = counted(len(self.skipped), f"broken {noun}")
            notice(f"{self.name}: skipped {skipped}, read {len(self):,}")

    def index_of(self, number: int) -> int:
        if number in self.numbers:
            return self.numbers.index(number)
        if self.run and 1 <= number <= self.run.total:
            raise WorkbenchError(
                f"{self.name} has no sentence {number}, since the run scored only sentences of up "
                f"to {self.run.max_length} tokens; the others keep their numbers from the treebank"
            )
        raise WorkbenchError(f"{self.name} has {counted(len(self), 'tree')}, so no number {number}")

    def subset(self, indices: Iterable[int]) -> "Corpus":
        chosen = list(indices)
        places = [self.places[index] for index in chosen]
        return self._with(selected(self.trees, chosen), places)

    def without(self, indices: Iterable[int]) -> "Corpus":
        left_out = set(indices)
        return self.subset(index for index in range(len(self)) if index not in left_out)

    def _with(self, trees: Sequence[Tree], places: list[Place]) -> "Corpus":
        removed = {place: self.removed[place] for place in places if place in self.removed}
        own = replace(self, trees=trees, places=places, removed=removed)
        return replace(own, blank_lines=[], skipped=[], run=None)

    def report_wordless(self) -> None:
        """Say which trees cleaning leaves with nothing."""
        pairs = zip(self.trees, self.places, strict=True)
        if places := [
            str(place) for tree, place in pairs if tree.children and not tree.has_words()
        ]:
            notice(f"trees with only empty elements, which clean to (()): {listed(places)}")

    def with_failures(self, expected: int) -> "Corpus | None":
        """The corpus with `expected` trees, if failed parses in its gaps give that many.

        Every skipped tree is such a gap. Blank lines are gaps only if they must be.
        """
        needed = expected - len(self) - len(self.skipped)
        inner = sum(index < len(self) for index, _ in self.blank_lines)
        if needed and not inner <= needed <= len(self.blank_lines):
            return None
        indices: list[int | None] = list(range(len(self)))
        places = list(self.places)
        for index, place in sorted([*self.skipped, *self.blank_lines[:needed]], reverse=True):
            indices.insert(index, None)
            places.insert(index, place)
        return self._with(selected(self.trees, indices), places)


def common_structure(corpora: Sequence[Corpus]) -> Structure:
    first, *others = [corpus for corpus in corpora if corpus.trees] or corpora
    for other in others:
        if other.structure != first.structure:
            are_trees = first.structure.is_tree and other.structure.is_tree
            raise WorkbenchError(
                f"{first.name} has {first.structure.noun}, and {other.name} has "
                + other.structure.noun
                + "; `workbench transform --to conllu` converts brackets" * are_trees
            )
    return first.structure


def joined(name: str, corpora: Sequence[Corpus]) -> Corpus:
    return Corpus(
        name,
        [tree for corpus in corpora for tree in corpus.trees],
        [place for corpus in corpora for place in corpus.places],
        common_structure(corpora),
        frozenset().union(*(corpus.punctuation for corpus in corpora)),
        corpora[0].punctuation_was_given,
        given_dialect=corpora[0].given_dialect,
        detected_dialect=corpora[0].detected_dialect,
        whole_labels=frozenset().union(*(corpus.whole_labels for corpus in corpora)),
        head_functions=frozenset().union(*(corpus.head_functions for corpus in corpora)),
        is_discontinuous=any(corpus.is_discontinuous for corpus in corpora),
        removed={place: tally for corpus in corpora for place, tally in corpus.removed.items()},
    )
