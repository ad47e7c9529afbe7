"""Trees, as a job is given them: paths from a command, and from Python nltk.Tree objects too."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from workbench.corpora.building import given_dialect
from workbench.corpora.corpus import Corpus
from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.graphs import text_of_library_graph
from workbench.formats.nltk_trees import (
    graphs_as_text,
    is_dependency_graph,
    morphology_of,
    nltk_trees_as_text,
)
from workbench.formats.sources import Source, placed, with_documents
from workbench.formats.text import Place
from workbench.problems import UsageError
from workbench.trees.tree import Tree, with_morphology

if TYPE_CHECKING:
    from workbench.experiments.finished_run import FinishedRun
    from workbench.models.trained import TrainedModel

Options = TypeVar("Options", bound=ReadOptions)
PathLike = str | os.PathLike[str]
Trees: TypeAlias = PathLike | Iterable[Any]  # a PATH; or paths, one nltk.Tree, or several


def as_paths(trees: Trees) -> list[str] | None:
    """None if these are not paths. Whatever is not a list or tuple is left unread."""
    several = trees if isinstance(trees, list | tuple) and not hasattr(trees, "label") else [trees]
    paths = [os.fspath(each) for each in several if isinstance(each, str | os.PathLike)]
    return paths if paths and len(paths) == len(several) else None


def corpus_of(trees: Trees, name: str, options: ReadOptions, allow_empty: bool = False) -> Corpus:
    if paths := as_paths(trees):
        return read_corpus(paths, options, allow_empty)
    if is_dependency_graph(trees) or _is_penman_graph(trees):
        trees = [trees]
    if not isinstance(trees, Iterable):
        raise UsageError(
            f"{name}: expected a path or nltk.Tree objects, found {type(trees).__name__}"
        )
    several = [trees] if hasattr(trees, "label") else list(trees)
    if any(map(_is_penman_graph, several)):
        return read_string("\n\n".join(map(text_of_library_graph, several)), name, options)
    if any(map(is_dependency_graph, several)):
        corpus = read_string(graphs_as_text(several, name), name, options)
        failed = [index for index, graph in enumerate(several) if graph is None]
        corpus.skipped = [
            (index - earlier, Place(name, index + 1)) for earlier, index in enumerate(failed)
        ]
        return _with_sources_of(several, corpus.with_failures(len(several)) or corpus)
    corpus = read_string(nltk_trees_as_text(several, name, given_dialect(options)), name, options)
    if len(corpus) == len(several):
        corpus.trees = list(map(_with_morphology_of, several, corpus.trees))
    return _with_sources_of(several, corpus)


def _is_penman_graph(given: object) -> bool:
    return hasattr(given, "epidata")


def _with_morphology_of(given: Any, tree: Tree) -> Tree:
    """Brackets in Penn's style have no place for lemmas, which a tree in Python may have."""
    morphology = morphology_of(given) if given else []
    is_usable = any(map(any, morphology)) and len(morphology) == len(tree.leaves())
    return with_morphology(tree, morphology) if is_usable else tree


def _with_sources_of(several: Sequence[Any], corpus: Corpus) -> Corpus:
    for index, given in enumerate(several if len(several) == len(corpus) else ()):
        if isinstance(source := getattr(given, "source", None), Source):
            corpus.places[index] = placed(corpus.places[index], source)
    corpus.places = with_documents(corpus.places)
    return corpus


def parses_of(gold: Corpus, trees: Trees, name: str, options: ReadOptions) -> Corpus:
    """A parser's output, with its labels cut as the gold trees' are. It may be all failures."""
    options = replace(options, whole_labels=gold.whole_labels)
    return corpus_of(trees, name, options, allow_empty=True)


def run_at(path: Trees) -> "FinishedRun":
    from workbench.experiments.finished_run import FinishedRun

    if not isinstance(path, str | os.PathLike):
        raise UsageError(
            "a second argument is needed, unless the first is the path of a run folder"
        )
    return FinishedRun(Path(path))


def refuse_row(row: str | Sequence[str]) -> None:
    if row:
        raise UsageError("--row chooses from a run folder, which is then the only path to give")


def in_dialect_of(model: "TrainedModel | None", options: Options) -> Options:
    """Trees for a model are read as its training trees were, unless the options say otherwise."""
    if model is None or options.dialect or options.dialect_text:
        return options
    return replace(options, dialect_text=model.dialect)
