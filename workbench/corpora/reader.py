"""Reading files and folders of trees, and saying what was decided on the way."""

import gc
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.corpora.paths import tree_files
from workbench.corpora.read_options import DETECT_ALL, ReadOptions
from workbench.corpora.run_files import RunConventions, run_conventions
from workbench.corpora.second_versions import likelier_output, second_versions
from workbench.formats import dialects
from workbench.formats.blocks import tree_blocks
from workbench.formats.brackets import BracketParser, PieceCache
from workbench.formats.detection import AmbiguousDialect, detect
from workbench.formats.dialects import Dialect, IrregularTree
from workbench.formats.layout import Broken, Found, Layout, Prose
from workbench.formats.notes import is_notes, with_remarks_as_prose
from workbench.formats.text import Place, display_name, lines_of, read_pieces
from workbench.formats.writing import one_line
from workbench.problems import WorkbenchError, counted, excerpt, listed, notice, silenced
from workbench.trees.compact import CompactTrees
from workbench.trees.tree import ROOT, Tree, under_root

MOST_PLAIN_TREES = 25_000  # a larger corpus is held compactly, at some cost in time


def read_files(
    paths: Iterable[str | Path],
    options: ReadOptions = DETECT_ALL,
    allow_empty: bool = False,
    is_treebank: bool = False,
) -> Corpus:
    """The trees of files, folders and catalog names, in order.

    A file that the user named is read whatever it holds. One in a folder is passed over if it holds
    notes, or a parser's version of another's sentences. The files of a treebank were found for the
    user too, and there two versions that cannot be told apart are an error.
    """
    paths = list(paths)
    name = listed([display_name(path) for path in paths], 3)
    files = tree_files(paths)
    named = set() if is_treebank else {Path(path) for path in paths}
    corpus = _read(name, files, named, options, allow_empty)
    if outputs := _parser_outputs(corpus, named, is_treebank):
        with silenced():
            rest = [file for file in files if file not in outputs]
            corpus = _read(name, rest, named, options, allow_empty)
    return corpus


def _read(
    name: str, files: list[Path], named: set[Path], options: ReadOptions, allow_empty: bool
) -> Corpus:
    reader = _Reader(name, options)
    run = None
    with _collector_paused():
        for file in files:
            run = run_conventions(file)
            blocks = tree_blocks(
                read_pieces(file, None if run and run.is_as_written else options.encoding)
            )
            reader.add(display_name(file), blocks, run, was_found=file not in named)
    corpus = reader.finish(allow_empty)
    corpus.run = run if len(files) == 1 else None
    return corpus


def _parser_outputs(corpus: Corpus, named: set[Path], is_gold: bool) -> set[Path]:
    outputs = set()
    for first, second in second_versions(corpus):
        if first in named and second in named:
            continue
        if output := likelier_output(first, second):
            outputs.add(output)
            gold = second if output == first else first
            notice(f"{output}: passed over, as a second version of the sentences of {gold}")
        elif is_gold:
            raise WorkbenchError(
                f"{first} and {second} have the same sentences, so one may be a parser's output; "
                "move it away, or name the files to read"
            )
        else:
            notice(f"{first} and {second} have the same sentences with other trees; both are read")
    return outputs


def read_string(text: str, name: str = "text", options: ReadOptions = DETECT_ALL) -> Corpus:
    reader = _Reader(name, options)
    reader.add(name, [text])
    return reader.finish(allow_empty=True)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Trees have no cycles, and searching a growing heap for some doubles the time to read."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # or it would thaw what the host program has frozen
                gc.freeze()  # with the next line, ages the new objects without a search
                gc.unfreeze()
            gc.enable()


class _Reader:
    def __init__(self, name: str, options: ReadOptions) -> None:
        self._options = options
        self._forced = dialects.dialect_named(options.dialect) if options.dialect else None
        self._cache = PieceCache()
        self._trees: list[Tree] | CompactTrees = []
        self._corpus = Corpus(name)
        self._files_of: dict[Dialect, list[str]] = defaultdict(list)
        self._punctuation: list[frozenset[str]] = []  # of each file with trees
        self._prose: list[str] = []
        self._skipped_lines: list[int] = []  # of the block being read
        self._code_trees = 0
        self._phrase_tags: set[str] = set()

    def add(
        self,
        file: str,
        blocks: Iterable[str],
        run: RunConventions | None = None,
        was_found: bool = False,
    ) -> None:
        """The first block of a large file, some thousands of trees, decides its dialect."""
        given = dialects.as_written(run.whole_labels) if run and run.is_as_written else self._forced
        dialect = None
        first_line = 1
        for text in blocks:
            if was_found and first_line == 1 and is_notes(text):
                notice(f"{file}: passed over, as it has brackets but no tree")
                return
            dialect = self._add_block(file, text, first_line, given, dialect)
            first_line += text.count("\n")
        if dialect:
            self._punctuation.append(run.punctuation if run else dialect.punctuation)
            if not given:
                self._files_of[dialect].append(file)

    def _add_block(
        self, file: str, text: str, first_line: int, given: Dialect | None, earlier: Dialect | None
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
        if earlier and dialect not in (earlier, dialects.PENN):
            raise WorkbenchError(
                f"{file}:{first_line}: the trees from here on look like --dialect {dialect.name}, "
                f"and those before like {earlier.name}; pass the one that is meant"
            )
        dialect = earlier or dialect
        if dialect is dialects.PENN and not given:
            self._phrase_tags |= {n.label.category for n in distinct if n.word} & {"NP", "VP"}
        is_penn_already = (
            dialect.leaf is dialects.PENN.leaf
            and not parser.irregular
            and all(node.label.category != "-DFL-" for node in distinct)
        )
        first = len(self._trees)
        for item in found:
            if tree := self._sentence(file, item, None if is_penn_already else dialect):
                self._trees.append(tree)
                self._corpus.places.append(Place(file, item.line))
        if isinstance(self._trees, list) and len(self._trees) > MOST_PLAIN_TREES:
            self._trees = CompactTrees(self._trees)
        self._corpus.skipped += self._gaps(file, sorted(self._skipped_lines), first)
        self._skipped_lines = []
        if all(item.line == item.last_line for item in found):
            lines = enumerate(lines_of(text), first_line)
            blank = [number for number, line in lines if not line.strip()]
            self._corpus.blank_lines += self._gaps(file, blank, first)
        return dialect if any(item.tree.children for item in found) else earlier

    def _detect(
        self, file: str, found: list[Found], distinct: list[Tree], irregular: bool
    ) -> Dialect:
        try:
            return detect([item.tree for item in found], distinct, irregular)
        except AmbiguousDialect as doubt:
            line = next(item.line for item in found if item.tree is doubt.tree)
            raise WorkbenchError(f"{file}:{line}: {doubt}") from doubt

    def _sentence(self, file: str, item: Found, dialect: Dialect | None) -> Tree | None:
        tree = item.tree
        if not tree.children:
            return tree
        if dialect:
            try:
                tree = Tree(ROOT, dialect.rewrite_all(tree.children, tree))
            except IrregularTree as fault:
                text = excerpt(one_line(item.tree))
                self._reject(file, Broken(item.line, item.last_line, str(fault), text))
                return None
        if all(child.label.category == "CODE" for child in tree.children):
            self._code_trees += 1
            return None
        return under_root(tree) if dialect else tree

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
        if not corpus.trees and not allow_empty:
            reason = f"; it has only text such as {self._prose[0]}" if self._prose else ""
            reason = "; all are broken" if corpus.skipped else reason
            raise WorkbenchError(f"{corpus.name}: no bracketed trees found{reason}")
        self._report()
        if self._options.punctuation_tags is not None:
            corpus.punctuation = self._options.punctuation_tags
            corpus.punctuation_was_given = True
        elif self._punctuation:
            corpus.punctuation = frozenset().union(*self._punctuation)
        return corpus

    def _report(self) -> None:
        name = self._corpus.name
        for dialect, files in self._files_of.items():
            if dialect is not dialects.PENN:
                which = name if len(self._files_of) == 1 else listed(files, 2)
                notice(f"{which}: read as --dialect {dialect.name} ({dialect.description})")
        if self._phrase_tags:
            tags = " and ".join(sorted(self._phrase_tags))
            notice(f"{name}: {tags} is read as a tag; --dialect classroom makes it a phrase")
        if self._prose:
            lines = counted(len(self._prose), "line")
            notice(f"passed over {lines} of text between trees: {listed(self._prose, 2)}")
        if self._code_trees:
            notice(f"{name}: removed {counted(self._code_trees, 'CODE tree')} (no sentence)")
        if skipped := len(self._corpus.skipped):
            kept = len(self._corpus)
            notice(f"{name}: skipped {counted(skipped, 'broken tree')}, read {kept:,}")
