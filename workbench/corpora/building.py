"""Building a corpus from the text of its files, and saying what was decided on the way."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import chain

from workbench.corpora.corpus import Corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.run_files import RunConventions
from workbench.formats import other_formats
from workbench.formats.advice import dialect_advice
from workbench.formats.blocks import tree_blocks
from workbench.formats.brackets import BracketParser, PieceCache
from workbench.formats.detection import AmbiguousDialect, detect
from workbench.formats.dialects import (
    Dialect,
    as_written,
    dialect_from_text,
    dialect_named,
    known_dialect,
    known_names,
)
from workbench.formats.labels import label_of_phrase
from workbench.formats.layout import Broken, Found, Layout, Prose
from workbench.formats.leaf_forms import DialectReader
from workbench.formats.normalizing import (
    ATTACHED_LEMMAS,
    LEMMAS,
    METADATA,
    IrregularTree,
    token_count,
)
from workbench.formats.notes import is_notes, with_remarks_as_prose
from workbench.formats.sources import described, source_at
from workbench.formats.text import Place, lines_of
from workbench.formats.writing import one_line
from workbench.problems import WorkbenchError, counted, excerpt, listed, notice
from workbench.trees.compact import CompactTrees
from workbench.trees.gaps import is_part
from workbench.trees.sourced import Interlude, Origins, SourcedTree
from workbench.trees.tree import ID_TAG, Label, Tree, phrase_label, under_root

MOST_PLAIN_TREES = 25_000  # a larger corpus is held compactly, at some cost in time

_START = 1 << 14  # characters, by which a format is known
_LAYERS = re.compile(r"(?:\{\w+=[^{}]*\}){2}")


def given_dialect(options: ReadOptions) -> Dialect | None:
    if options.dialect:
        return dialect_named(options.dialect)
    return (
        dialect_from_text(options.dialect_text, "the kept dialect")
        if options.dialect_text
        else None
    )


def _refusal(file: str, name: str) -> WorkbenchError:
    if name in other_formats.READ_ALONE:
        return WorkbenchError(f"{file}: this is {name}, and the other files have bracketed trees")
    return WorkbenchError(
        f"{file}: the workbench does not read {name}, which this file holds; "
        "convert it to continuous Penn-style brackets first"
    )


def _identifier(tree: Tree) -> str:
    return next((node.word for node in tree.nodes() if node.label.text == ID_TAG), "")


class CorpusBuilder:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._options = options
        self._forced = given_dialect(options)
        self._cache = PieceCache()
        self._trees: list[Tree] | CompactTrees = []
        self._corpus = Corpus(name, given_dialect=self._forced)
        self._unread: dict[str, list[str]] = defaultdict(list)  # files, by their format
        self._layered: str | None = None  # a word with several layers
        self._files_of: dict[Dialect, list[str]] = defaultdict(list)
        self._punctuation: list[frozenset[str]] = []  # of each file with trees
        self._prose: list[str] = []
        self._skipped_lines: list[int] = []  # of the block being read
        self._lemma_exceptions: list[str] = []
        self._code_trees = 0
        self._interludes: list[Interlude] = []  # since the last sentence
        self._comments: list[str] = []  # likewise
        self._phrase_tags: set[str] = set()

    def add(
        self,
        file: str,
        pieces: Iterable[str],
        run: RunConventions | None = None,
        was_found: bool = False,
    ) -> None:
        """The first block of a large file, some thousands of trees, decides its dialect."""
        given = self._forced
        if run and run.is_as_written:
            given = as_written(run.whole_labels, run.spellings.labels)
        self._corpus.is_discontinuous |= bool(run and run.is_discontinuous)
        whole_labels = self._options.whole_labels.union(run.whole_labels if run else ())
        blocks = (
            tree_blocks(pieces)
            if run and file.endswith(".mrg")
            else self._bracketed(file, tree_blocks(pieces), was_found)
        )
        self._comments = []  # those at the end of another file are about no sentence
        dialect = None
        first_line = 1
        for text in blocks:
            if was_found and first_line == 1 and is_notes(text):
                notice(f"{file}: passed over, as it has brackets but no tree")
                return
            dialect = self._add_block(file, text, first_line, given, dialect, whole_labels)
            first_line += text.count("\n")
        if dialect:
            self._punctuation.append(run.punctuation if run else frozenset(dialect.punctuation))
            self._corpus.head_functions |= frozenset(dialect.head_functions)
            if not given:
                self._files_of[dialect].append(file)

    def _bracketed(self, file: str, blocks: Iterator[str], was_found: bool) -> Iterable[str]:
        """The blocks of a file in any format that has trees."""
        first = next(blocks)
        if other_formats.is_converted(first[:_START]):
            if self._options.keeps_sources:
                notice(f"{file}: only its trees are kept, and no other columns or keys")
            return [other_formats.as_brackets("".join([first, *blocks]), file)]
        if name := other_formats.unread_format(first[:_START]):
            if not was_found:
                raise _refusal(file, name)
            self._unread[name].append(file)
            return []
        if " \\(" in first:  # a backslash may be a word, but none stands before a (
            notice(f"{file}: read \\( and \\) as the words -LRB- and -RRB-")
            whole = "".join([first, *blocks])
            return [whole.replace("\\(", "-LRB-").replace("\\)", "-RRB-")]
        return chain([first], blocks)

    def _add_block(
        self,
        file: str,
        text: str,
        first_line: int,
        given: Dialect | None,
        earlier: Dialect | None,
        whole_labels: frozenset[str],
    ) -> Dialect | None:
        """Gives the file's dialect, once there has been a tree."""
        parser = BracketParser(self._cache, self._options.max_depth)
        items = with_remarks_as_prose(Layout(text, parser, first_line).items())
        found = [Found(*item[:2], under_root(item.tree)) for item in items if type(item) is Found]
        for item in items:
            if isinstance(item, Broken):
                self._reject(file, item)
            elif isinstance(item, Prose):
                self._prose.append(f"{file}:{item.line} '{excerpt(item.text, 30)}'")
        distinct = parser.distinct_nodes()
        dialect = given or self._detect(file, found, distinct, parser.irregular)
        penn = known_dialect("penn")
        if earlier and dialect not in (earlier, penn):
            raise WorkbenchError(
                f"{file}:{first_line}: the trees from here on look like --dialect {dialect.name}, "
                f"and those before like {earlier.name}; pass the one that is meant"
            )
        dialect = earlier or dialect
        tags = {node.label.category for node in distinct if node.word}
        if dialect is penn and not given:
            self._phrase_tags |= tags & {"NP", "VP"}
        if not dialect.word and not self._layered:
            words = (node.word for node in distinct if node.word.startswith("{"))
            self._layered = next(filter(_LAYERS.match, words), None)
        trees = [item.tree for item in found]
        reading = dialect
        if dialect is penn and whole_labels:  # a parser wrote another dialect's labels, such as A-B
            reading = replace(penn, whole_labels=whole_labels)
        self._note_whole_labels(reading, distinct)
        reader = None
        if (
            reading is not penn
            or parser.irregular
            or not tags.isdisjoint([*penn.empty_tags, ID_TAG])
        ):
            written = [item.tree for item in items if type(item) is Found]
            reader = DialectReader(reading, written, distinct)
            if dialect.word and reader.has_plain_leaves and first_line == 1:
                notice(
                    f"{file}: the dialect's pattern for 'word' matches few leaves of this file, so "
                    "every leaf is read whole, as a plain word"
                )
        is_users = dialect.name not in known_names()
        advice = cache(lambda: "" if is_users else dialect_advice(trees, distinct))
        first = len(self._trees)
        under_roots = iter(found)
        last_line = 0  # of the tree before
        for passage in items:
            if not isinstance(passage, Found):
                if not isinstance(passage, Broken):
                    self._add_interlude(passage.text.strip(), passage.line == last_line)
                continue
            item = next(under_roots)
            last_line = item.last_line
            try:
                self._add_sentence(Place(file, item.line), item.tree, passage.tree, reader)
            except IrregularTree as fault:
                shown = excerpt(one_line(item.tree))
                self._reject(file, Broken(item.line, item.last_line, f"{fault}{advice()}", shown))
        is_large = len(self._trees) > MOST_PLAIN_TREES
        if is_large and isinstance(self._trees, list) and not self._options.keeps_sources:
            self._trees = CompactTrees(self._trees)
        self._corpus.skipped += self._gaps(file, sorted(self._skipped_lines), first)
        self._skipped_lines = []
        if all(item.line == item.last_line for item in found):
            lines = enumerate(lines_of(text), first_line)
            blank = [number for number, line in lines if not line.strip()]
            self._corpus.blank_lines += self._gaps(file, blank, first)
        return dialect if any(item.tree.children for item in found) else earlier

    def _add_interlude(self, interlude: Interlude, follows_tree: bool = False) -> None:
        """A comment is about the next sentence, unless it is on the last line of one."""
        if self._options.keeps_sources:
            self._interludes.append(interlude)
        text = interlude if isinstance(interlude, str) else one_line(interlude)
        places = self._corpus.places
        if follows_tree and places:
            source = source_at(places[-1])
            places[-1] = described(places[-1], source.identifier, [*source.comments, text])
        else:
            self._comments.append(text)

    def _note_whole_labels(self, dialect: Dialect, distinct: list[Tree]) -> None:
        texts = {node.label.text for node in distinct if not node.word}
        categories = {label_of_phrase(dialect, text).category for text in texts}
        self._corpus.whole_labels |= {each for each in categories if phrase_label(each).suffix}
        self._corpus.is_discontinuous |= any(is_part(Label(each)) for each in categories)

    def _detect(
        self, file: str, found: list[Found], distinct: list[Tree], irregular: bool
    ) -> Dialect:
        try:
            return known_dialect(detect([item.tree for item in found], distinct, irregular))
        except AmbiguousDialect as doubt:
            line = next(item.line for item in found if item.tree is doubt.tree)
            raise WorkbenchError(f"{file}:{line}: {doubt}") from doubt

    def _add_sentence(
        self, place: Place, tree: Tree, as_written: Tree, reader: DialectReader | None
    ) -> None:
        is_failed_parse = not tree.children
        removed = Counter[str]()
        origins: Origins | None = {} if self._options.keeps_sources else None
        if reader and tree.children:
            tree, tally = reader.sentence(as_written, origins)
            if as_written in reader.exceptions[-1:]:
                self._lemma_exceptions.append(str(place))
            tree = under_root(tree)
            removed[LEMMAS] = tally[LEMMAS] + tally[ATTACHED_LEMMAS]
            removed[METADATA] = tally[METADATA]
        if not is_failed_parse and all(child.label.category == "CODE" for child in tree.children):
            self._code_trees += 1
            removed[METADATA] += token_count(tree)
            self._add_interlude(as_written)
        else:
            if origins is not None:
                tree = SourcedTree(tree, as_written, self._interludes, origins)
            self._trees.append(tree)
            identifier = _identifier(as_written) if removed[METADATA] else ""
            self._corpus.places.append(described(place, identifier, self._comments))
            self._interludes = []
            self._comments = []
        if removed.total():
            self._corpus.removed.setdefault(place, Counter()).update(removed)

    def _reject(self, file: str, broken: Broken) -> None:
        if not self._options.skip_bad:
            raise WorkbenchError(
                f"{file}:{broken.line}: {broken.cause}: {broken.excerpt} "
                "[--skip-bad passes over broken trees]"
            )
        self._skipped_lines.append(broken.line)
        extent = f" (to line {broken.last_line})" if broken.last_line > broken.line else ""
        notice(f"{file}:{broken.line}: skipped{extent}: {broken.cause}: {broken.excerpt}")

    def _gaps(self, file: str, lines: list[int], first_tree: int) -> list[tuple[int, Place]]:
        """Lines of the last file, each with the number of trees before it."""
        places = self._corpus.places
        gaps = [Place(file, line) for line in lines]
        return [(bisect_left(places, place, first_tree), place) for place in gaps]

    def finish(self, allow_empty: bool) -> Corpus:
        corpus = self._corpus
        corpus.trees = self._trees
        if self._trees and isinstance(last := self._trees[-1], SourcedTree):
            last.after = self._interludes
        for name, files in self._unread.items():
            if not corpus.trees:
                raise _refusal(files[0], name)
            notice(f"{corpus.name}: passed over, as {name}: {listed(files)}")
        if not corpus.trees and not allow_empty:
            reason = f"; it has only text such as {self._prose[0]}" if self._prose else ""
            reason = "; all are broken" if corpus.skipped else reason
            raise WorkbenchError(f"{corpus.name}: no bracketed trees found{reason}")
        self._report()
        if len(self._files_of) == 1:
            (corpus.detected_dialect,) = self._files_of
        if self._options.punctuation_tags is not None:
            corpus.punctuation = self._options.punctuation_tags
            corpus.punctuation_was_given = True
        elif self._punctuation:
            corpus.punctuation = frozenset().union(*self._punctuation)
            corpus.punctuation_was_given = bool(self._forced and self._forced.has_own_punctuation)
        return corpus

    def _report(self) -> None:
        name = self._corpus.name
        for dialect, files in self._files_of.items():
            if dialect is not known_dialect("penn"):
                which = name if len(self._files_of) == 1 else listed(files, 2)
                notice(f"{which}: read as --dialect {dialect.name} ({dialect.description})")
        if self._lemma_exceptions:
            notice(
                "the words have lemmas in some trees and none in others, and each tree is read as "
                f"it seems to be; the exceptions are at {listed(self._lemma_exceptions, 3)}"
            )
        if self._layered:
            notice(
                f"{name}: words such as '{excerpt(self._layered, 40)}' seem to hold more than the "
                "word, and are read whole; the key 'word' in a --dialect file says which part is "
                "the word"
            )
        elif self._phrase_tags:
            tags = " and ".join(sorted(self._phrase_tags))
            notice(f"{name}: {tags} is read as a tag; --dialect classroom makes it a phrase")
        if self._options.keeps_sources:
            self._prose = []
            self._code_trees = 0
        if self._prose:
            lines = counted(len(self._prose), "line")
            notice(f"passed over {lines} of text between trees: {listed(self._prose, 2)}")
        if self._code_trees:
            notice(f"{name}: removed {counted(self._code_trees, 'CODE tree')} (no sentence)")
        self._corpus.report_skipped("tree")
