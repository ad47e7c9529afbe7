"""What the training graphs say about words: their tokens, their alignments and their fragments."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.models.transition.amr.alignment import Alignment, Flat, Table, learned_table
from workbench.models.transition.amr.cutting import analysis_of
from workbench.models.transition.amr.fragments import (
    CONCEPT,
    OPEN_LABELS,
    PREDICATE,
    Analysis,
    Fragment,
)
from workbench.models.transition.amr.spelling import Speller, likeness
from workbench.models.transition.amr.tokens import can_be_cut, compounds, tokens_of
from workbench.trees.graphs import Node
from workbench.trees.sentence import Sentence

NOTHING = "(nothing)"

_LEAST_FOR_SHAPE = 4  # uses; a rarer one has no action, and only the words that had it remember it

Uses = Counter[tuple[str, Fragment | None]]  # of each word, in lower case, with each fragment


class Guess(NamedTuple):
    """What features know of a word, in the order of a Sentence's columns."""

    shape: str  # its usual one
    kind: str
    sureness: str
    concept: str
    second_shape: str


class Aligner(NamedTuple):
    whole: frozenset[str]  # the compounds that are not cut
    table: Table

    @classmethod
    def train(cls, graphs: Sequence[tuple[Node, Sequence[str]]]) -> "Aligner":
        """Each graph comes with its words."""
        votes = Counter[str]()
        for root, words in graphs:
            pieces = Flat.of(root).pieces
            for compound in filter(can_be_cut, compounds(words)):
                labels = (each[:2] for each in pieces if _has_both_ends(each.label, compound))
                is_one = any(likeness(*each, compound) > 0.8 for each in labels)
                votes[compound.casefold()] += 1 if is_one else -1
        whole = frozenset(compound for compound, count in votes.items() if count > 0)
        alignments = [Alignment(Flat.of(root), tokens_of(words, whole)) for root, words in graphs]
        return cls(whole, learned_table(alignments))

    def analyse(self, root: Node, words: Sequence[str]) -> tuple[list[str], Analysis]:
        tokens = tokens_of(words, self.whole)
        alignment = Alignment(Flat.of(root), tokens)
        alignment.complete(self.table)
        return tokens, analysis_of(alignment, self.table)


def _has_both_ends(label: str, compound: str) -> bool:
    return compound.replace("/", "-").rpartition("-")[2][:3].casefold() in label.casefold()


def uses_in(analysed: Iterable[tuple[Sequence[str], Analysis]]) -> Uses:
    return Counter(
        (word.casefold(), analysis.fragments.get(index))
        for words, analysis in analysed
        for index, word in enumerate(words)
    )


def _shapes_for(word: str, fragment: Fragment) -> Iterator[Fragment]:
    """The most telling come first. A concept that the word does not spell may stay in its shape."""
    bare = fragment.without("wiki")
    kind = bare.anchored.open_label
    if not likeness(*bare.anchored[:2], word):
        yield bare
    yield bare.with_anchor(kind)
    yield bare.anchor_alone().with_anchor(kind)


def common_shapes(uses: Uses) -> list[Fragment]:
    pairs = [(word, own, count) for (word, own), count in uses.items() if own]
    counts = Counter[Fragment]()
    for word, fragment, count in pairs:
        for shape in set(_shapes_for(word, fragment)):
            counts[shape] += count
    found = set()
    for word, fragment, _ in pairs:
        *rarer, last = _shapes_for(word, fragment)
        found.add(next((each for each in rarer if counts[each] >= _LEAST_FOR_SHAPE), last))
    return sorted(found)


def repeated_nodes(analyses: Iterable[Analysis]) -> list[Fragment]:
    """These mostly are one node where a sentence has them twice. Some have an open anchor."""
    votes = Counter[Fragment]()
    for fragments, _, _, repeats in analyses:
        seen = set()
        for word, fragment in sorted(fragments.items(), key=lambda pair: pair[0] in repeats):
            if fragment in seen:
                is_name = fragment.anchored.is_constant and fragment.anchor
                key = fragment.with_anchor(fragment.anchored.open_label) if is_name else fragment
                votes[key] += 1 if word in repeats else -1
            seen.add(fragment)
    return sorted(fragment for fragment, count in votes.items() if count > 0)


class Lexicon:
    def __init__(
        self, aligner: Aligner, shapes: Sequence[Fragment], uses: Uses, repeated: Sequence[Fragment]
    ) -> None:
        self.aligner = aligner
        self.shapes = shapes
        self._shapes = frozenset(shapes)
        self._uses = uses
        self._repeated = frozenset(repeated)
        self._guesses: dict[str, Guess] = {}

    def with_uses(self, uses: Uses) -> "Lexicon":
        return Lexicon(self.aligner, self.shapes, uses, sorted(self._repeated))

    def shape_of(self, word: str, fragment: Fragment) -> Fragment:
        *rarer, last = _shapes_for(word, fragment)
        return next(filter(self._shapes.__contains__, rarer), last)

    @cached_property
    def _by_word(self) -> dict[str, dict[Fragment | None, Counter[Fragment | None]]]:
        """Each word has its shapes, and each of those its fragments."""
        found: dict[str, dict[Fragment | None, Counter[Fragment | None]]] = defaultdict(dict)
        for (word, fragment), count in self._uses.items():
            shape = fragment and self.shape_of(word, fragment)
            found[word].setdefault(shape, Counter())[fragment] += count
        return dict(found)

    @cached_property
    def _speller(self) -> Speller:
        return Speller((word, fragment.anchored) for word, fragment in self._uses if fragment)

    def fragment_of(self, word: str, shape: Fragment) -> Fragment:
        """It is the word's commonest with this shape, or else one that is spelled from the word."""
        seen = self._by_word.get(word.casefold(), {}).get(shape)
        if seen and (commonest := seen.most_common(1)[0][0]):
            return commonest
        kind = shape.anchored.label
        return shape.with_anchor(self._speller.label(word, kind)) if kind in OPEN_LABELS else shape

    def is_one_node(self, fragment: Fragment) -> bool:
        opened = fragment.with_anchor(fragment.anchored.open_label)
        return fragment in self._repeated or opened in self._repeated

    def _guess(self, word: str) -> Guess:
        counts = Counter({shape: own.total() for shape, own in self._by_word.get(word, {}).items()})
        if not counts:
            return self._guess_by_spelling(word)
        usual, second, *_ = [*(shape for shape, _ in counts.most_common(2)), None]
        shape = usual or second
        concept = self.fragment_of(word, shape).anchored.label if shape else word
        return Guess(_text_of(usual), kind_of(usual), _sureness(counts), concept, _text_of(second))

    def _guess_by_spelling(self, word: str) -> Guess:
        for kind in (PREDICATE, CONCEPT):
            if concept := self._speller.known_concept(word, kind):
                return Guess(kind, kind, "by its stem", concept, NOTHING)
        return Guess("(new)", "(new)", "new", word, NOTHING)

    def tagged(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        """They have the parser's own tokens, and its guesses in the place of tags."""
        found = []
        for sentence in sentences:
            tokens = tokens_of(sentence.words, self.aligner.whole)
            words = [token.casefold() for token in tokens]
            for word in words:
                if word not in self._guesses:
                    self._guesses[word] = self._guess(word)
            columns = zip(*(self._guesses[word] for word in words), strict=True)
            found.append(Sentence(tokens, *columns))
        return found

    def for_features(self, tagged: Sequence[Sentence]) -> Sequence[Sentence]:
        return tagged

    def save(self, archive: Archive) -> None:
        archive.values.update(
            whole=sorted(self.aligner.whole),
            table=self.aligner.table,
            shapes=self.shapes,
            uses=[(*key, count) for key, count in self._uses.items()],
            repeated=sorted(self._repeated),
        )

    @classmethod
    def load(cls, settings: object, archive: Archive) -> "Lexicon":
        values: dict[str, Any] = archive.values
        table = {
            word: {label: float(value) for label, value in own.items()}
            for word, own in values["table"].items()
        }
        uses: Uses = Counter()
        for word, fragment, count in values["uses"]:
            require(isinstance(word, str) and type(count) is int and count > 0, "a bad word")
            uses[word, None if fragment is None else Fragment.load(*fragment)] = count
        shapes, repeated = (
            [Fragment.load(*f) for f in values[key]] for key in ("shapes", "repeated")
        )
        require(shapes, "no shapes")
        return cls(Aligner(frozenset(strings(values["whole"])), table), shapes, uses, repeated)


def _text_of(shape: Fragment | None) -> str:
    return shape.text() if shape else NOTHING


def _sureness(counts: Counter[Fragment | None]) -> str:
    if counts.total() == 1:
        return "once"
    if len(counts) == 1:
        return "always"
    return "mostly" if max(counts.values()) >= 0.8 * counts.total() else "often"


def kind_of(shape: Fragment | None) -> str:
    """It says what the top of the shape is, and what its anchor is."""
    if shape is None:
        return NOTHING
    return " ".join(dict.fromkeys([shape.pieces[0].open_label, shape.anchored.open_label]))
