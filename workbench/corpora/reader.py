"""Reading files and folders of trees."""

from collections.abc import Iterable
from itertools import chain
from pathlib import Path

from workbench.corpora.building import CorpusBuilder
from workbench.corpora.corpus import Corpus
from workbench.corpora.dependency_corpus import ConllBuilder, conll_among, is_conll
from workbench.corpora.discontinuous_corpus import (
    DiscontinuousBuilder,
    declared_encoding,
    discontinuous_format,
)
from workbench.corpora.graph_corpus import GraphBuilder
from workbench.corpora.paths import tree_files
from workbench.corpora.read_options import DETECT_ALL, ReadOptions
from workbench.corpora.run_files import run_conventions
from workbench.corpora.run_sources import with_sources
from workbench.corpora.second_versions import excerpts, likelier_output, second_versions
from workbench.formats.code_pages import CodePage
from workbench.formats.graphs import looks_like_penman
from workbench.formats.sources import with_documents
from workbench.formats.text import code_page_for, display_name, read_pieces
from workbench.problems import WorkbenchError, listed, notice, silenced
from workbench.trees.collector import collector_paused

Builder = CorpusBuilder | ConllBuilder | DiscontinuousBuilder | GraphBuilder


def read_files(
    paths: Iterable[str | Path],
    options: ReadOptions = DETECT_ALL,
    allow_empty: bool = False,
    is_treebank: bool = False,
    code_page: CodePage | None = None,
    without_excerpts: bool = False,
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
    conll = conll_among(files, named, options.encoding) if len(files) > 1 else files
    files = conll or files
    code_page = code_page or code_page_for(name, lambda: filter(Path.is_file, files))
    corpus = _read(name, files, named, options, allow_empty, code_page, bool(conll))
    if without_excerpts and (repeating := excerpts(corpus)):
        notice(
            f"{name}: passed over these files, which only repeat sentences of the others: "
            f"{listed(repeating)}"
        )
        corpus = corpus.without(
            index for index, place in enumerate(corpus.places) if place.file in repeating
        )
        files = [file for file in files if display_name(file) not in repeating]
    if outputs := _parser_outputs(corpus, named, is_treebank):
        with silenced():
            rest = [file for file in files if file not in outputs]
            corpus = _read(name, rest, named, options, allow_empty, code_page, bool(conll))
    return corpus


def _read(
    name: str,
    files: list[Path],
    named: set[Path],
    options: ReadOptions,
    allow_empty: bool,
    code_page: CodePage,
    may_be_conll: bool,
) -> Corpus:
    reader: Builder = CorpusBuilder(name, options)
    run = None
    start = ""
    with collector_paused():
        for file in files:
            run = run_conventions(file)
            encoding = options.encoding or declared_encoding(file)
            encoding = "" if run and run.is_as_written else encoding
            pieces = read_pieces(file, encoding, code_page if file.is_file() else None)
            if not start.strip():
                start = next(pieces, "")
                pieces = chain([start], pieces)
                reader = _builder(name, file.name, start, options, may_be_conll)
            reader.add(display_name(file), pieces, run, was_found=file not in named)
    corpus = reader.finish(allow_empty)
    corpus.places = with_documents(corpus.places)
    corpus.run = run if len(files) == 1 else None
    return with_sources(corpus, corpus.run.sources) if corpus.run and corpus.run.sources else corpus


def _builder(name: str, file: str, start: str, options: ReadOptions, may_be_conll: bool) -> Builder:
    """The first file that is not blank decides."""
    if looks_like_penman(start):
        return GraphBuilder(name, options)
    if discontinuous_format(start):
        return DiscontinuousBuilder(name, options)
    if may_be_conll and is_conll(file, start):
        return ConllBuilder(name, options)
    return CorpusBuilder(name, options)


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
    reader = _builder(name, name, text, options, may_be_conll=True)
    reader.add(name, [text])
    return reader.finish(allow_empty=True)
