"""The job of `transform`."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.api.options import TransformOptions
from workbench.api.own_splits import SplitFunctions, own_options
from workbench.api.sources import Trees, corpus_of, in_dialect_of
from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.loading import named_part
from workbench.corpora.unmatched import report_unmatched_head_rules
from workbench.formats import writing
from workbench.formats.conll import (
    conll_text,
    new_conll_text,
    numbered_sentence,
    tagged_line,
    tokens_line,
)
from workbench.formats.conll_reading import has_conllu_columns
from workbench.formats.discontinuous import export
from workbench.formats.graphs import graph_text
from workbench.formats.head_rules import read_head_rules
from workbench.formats.labels import spelled_in
from workbench.formats.sources import source_at
from workbench.formats.text import STANDARD_INPUT, read_uncompressed
from workbench.formats.writing import LabelText
from workbench.models.capabilities import Annotates
from workbench.models.model_file import load_model
from workbench.models.trained import TrainedModel
from workbench.models.wrappers.arcs.phrases import as_bracketed
from workbench.problems import UsageError, listed, notice, silenced
from workbench.tasks.registry import task_of
from workbench.transforms import notation
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import OwnOptions
from workbench.transforms.transform import Transform
from workbench.trees.arc_phrases import as_arcs, has_arc_phrases
from workbench.trees.dependencies import Token, implied_dependencies
from workbench.trees.gaps import numbered
from workbench.trees.graphs import as_graph
from workbench.trees.head_coverage import HeadCoverage
from workbench.trees.heads import HeadRules
from workbench.trees.sourced import Interlude, SourcedTree
from workbench.trees.structures import DEPENDENCIES, GRAPHS, PHRASES
from workbench.trees.tree import Tree
from workbench.variants.idle_settings import report_idle_settings
from workbench.variants.strings import parse_variant
from workbench.variants.variant import Variant

_BATCH = 10_000  # trees


class Transformed(NamedTuple):
    corpus: Corpus  # as it was read
    trees: Iterable[Tree]
    label_text: LabelText | None = None


def transformed(
    trees: Trees,
    options: TransformOptions,
    functions: SplitFunctions | None = None,
    model: TrainedModel | None = None,
) -> Transformed:
    """`model` is given in place of the option's path."""
    ways = [options.undo, bool(model or options.model), options.variant is not None]
    if sum(ways) > 1:
        raise UsageError("choose one of --variant, --model and --undo")
    if (options.keep_functions or options.keep_empty or options.keep_all) and any(ways):
        raise UsageError("a grammar's trees have no function tags or empty elements to keep")
    variant = grammar_variant(options.variant, own_options(options.splits, functions))
    if options.model:
        model = load_model(Path(options.model))
    options = replace(in_dialect_of(model, options), keeps_sources=options.keep_all)
    corpus = corpus_of(trees, "trees", notation.for_symbols(options) if options.undo else options)
    if options.undo:
        corpus.require_brackets("a grammar annotates and binarizes phrases")
    if options.keep_all:
        passages = _as_written(corpus)
        return Transformed(corpus, (each for each in passages if isinstance(each, Tree)))
    corpus.report_wordless()
    if options.undo:
        return Transformed(corpus, map(notation.restore, corpus.trees))
    if model:
        with silenced():  # the model has its own head rules
            corpus, _ = for_a_grammar(corpus, "")
        return Transformed(corpus, _annotated(corpus, model), notation.symbol_text)
    if variant:
        corpus, heads = for_a_grammar(corpus, options.heads)
        transform = fitted_transform(variant, heads, corpus)
        return Transformed(corpus, transform.apply_all(corpus.trees), notation.symbol_text)
    clean = corpus.structure.clean
    cleaned = (clean(tree, options.keep_functions, options.keep_empty) for tree in corpus.trees)
    return Transformed(corpus, cleaned)


def _as_written(corpus: Corpus) -> Iterator[Interlude]:
    for tree in corpus.trees:
        if isinstance(tree, SourcedTree):
            yield from (*tree.before, tree.as_written, *tree.after)
        else:
            yield tree


def grammar_variant(text: str | None, own: OwnOptions) -> Variant | None:
    if text is None:
        return None
    variant = parse_variant(text, own)
    if not variant.makes_a_grammar:
        raise UsageError(f"the {variant.kind.name} model does not annotate or binarize trees")
    return variant


def for_a_grammar(corpus: Corpus, heads_file: str) -> tuple[Corpus, HeadRules]:
    return task_of(corpus.structure).as_phrases(corpus, read_head_rules(heads_file))


def fitted_transform(variant: Variant, heads: HeadRules, corpus: Corpus) -> Transform:
    variant = variant.with_merges_for(corpus.trees)
    nodes = Nodes(corpus.trees, heads)
    report_idle_settings([variant], nodes, corpus)
    return Transform.fit(variant, nodes)


def _annotated(corpus: Corpus, model: TrainedModel) -> Iterator[Tree]:
    annotate = model.require(Annotates).annotate
    batches = (corpus.trees[first : first + _BATCH] for first in range(0, len(corpus), _BATCH))
    return (tree for batch in batches for tree in annotate(batch))


def transformed_text(paths: Sequence[str], options: TransformOptions, form: str) -> Iterable[str]:
    """Without a form, the trees are written in the format that they came in."""
    if form == "conllu" and (options.keep_empty or options.model or options.variant is not None):
        raise UsageError(
            "dependencies come from the cleaned trees: drop --variant and --keep-empty"
        )
    is_plain = not (options.undo or options.model or options.variant is not None)
    if form in ("discbracket", "export") and not is_plain and not options.undo:
        raise UsageError(f"a grammar's symbols cannot be written as {form}")
    if form in ("conllu", "export") and is_plain:  # function tags mark heads, and label edges
        options = replace(options, keep_functions=True)
    if options.relations and form != "conllu":
        raise UsageError("--relations is for --to conllu")
    result = transformed(paths, options)
    structure = result.corpus.structure
    own_form = "discbracket" if result.corpus.is_discontinuous else structure.form
    form = form or (structure.form if result.label_text else own_form)
    if options.keep_all and form not in (own_form, structure.form, "indented"):
        raise UsageError(f"--keep-all cannot be used with --to {form}, which would lose something")
    return _WRITERS[structure](paths, result, options, form)


def _dependencies_text(
    paths: Sequence[str], result: Transformed, options: TransformOptions, form: str
) -> Iterable[str]:
    corpus = result.corpus
    if form in ("trees", "indented", "discbracket", "export"):
        corpus.require_brackets("--to phrases makes those from dependencies")
    if form == "phrases":
        trees = map(writing.with_visible_morphology, as_bracketed(corpus).trees)
        return (writing.one_line(tree) + "\n" for tree in trees)
    if options.keep_all and (texts := _whole_files(paths, corpus)):
        return texts
    write = {"conllu": conll_text, "tokens": tokens_line, "tagged": tagged_line}[form]
    return map(write, corpus.dependency_trees)


def _whole_files(paths: Sequence[str], corpus: Corpus) -> list[str]:
    """The very text of the files, if they are in UTF-8 and the corpus has all their sentences."""
    files = dict.fromkeys(place.file for place in corpus.places)
    if corpus.skipped or any(map(named_part, paths)) or STANDARD_INPUT in paths:
        return []
    try:
        first, *others = (read_uncompressed(file).decode("utf-8") for file in files)
    except UnicodeDecodeError:
        return []
    if others and not all(map(has_conllu_columns, [first, *others])):
        return []  # a file can have only one layout
    texts = [first]
    for text in others:
        if not re.search(r"\n\r?\n\Z", texts[-1]):  # or two sentences would run together
            texts.append("\n" if texts[-1].endswith("\n") else "\n\n")
        texts.append(text.removeprefix("\ufeff"))
    return texts


def _brackets_text(
    paths: Sequence[str], result: Transformed, options: TransformOptions, form: str
) -> Iterable[str]:
    if form == "conllu":
        return _as_conllu(result, options)
    if form == "export":
        return _as_export(result)
    if form == "discbracket" and options.keep_all:
        style = result.corpus.house_style()
        return (style.of_interlude(each) + "\n" for each in _as_written(result.corpus))
    if form == "discbracket":
        result = result._replace(trees=map(numbered, result.trees))
    write: Callable[[Tree, LabelText | None], str] = {
        "discbracket": writing.one_line,
        "trees": writing.one_line,
        "phrases": writing.one_line,
        "indented": writing.indented,
        "tokens": writing.tokens,
        "tagged": writing.tagged,
    }[form]
    if options.keep_all:
        passages = _as_written(result.corpus)
        return ((each if isinstance(each, str) else write(each, None)) + "\n" for each in passages)
    if result.label_text:
        return (write(tree, result.label_text) + "\n" for tree in result.trees)
    return (write(spelled_in(result.corpus.dialect, tree), None) + "\n" for tree in result.trees)


def _graphs_text(
    paths: Sequence[str], result: Transformed, options: TransformOptions, form: str
) -> Iterable[str]:
    if form not in ("trees", "indented", "tokens"):
        result.corpus.require_trees(f"--to {form}")
    graphs = map(as_graph, result.corpus.trees)
    return (graph.sentence + "\n" if form == "tokens" else graph_text(graph) for graph in graphs)


_WRITERS = {PHRASES: _brackets_text, DEPENDENCIES: _dependencies_text, GRAPHS: _graphs_text}


def _as_export(result: Transformed) -> Iterator[str]:
    yield export.HEADER
    corpus = result.corpus
    for tree, number, place in zip(result.trees, corpus.numbers, corpus.places, strict=True):
        source = source_at(place)
        yield export.export_text(tree, number, source.identifier, source.comments)


def _as_conllu(result: Transformed, options: TransformOptions) -> Iterator[str]:
    """Each sentence's number is its tree's, since the format has no place for one without words."""
    corpus = result.corpus
    were_arcs = 2 * sum(map(has_arc_phrases, corpus.trees)) > len(corpus)  # some parses are odd
    relations = options.relations or ("labels" if were_arcs else "")
    if relations == "labels":
        sentences: Iterator[list[Token]] = map(as_arcs, corpus.trees)
    else:
        heads = head_rules_for(corpus, read_head_rules(options.heads))
        sentences = _by_head_rules(result, heads, by_functions=relations == "functions")
    empty = []
    for number, place, tokens in zip(corpus.numbers, corpus.places, sentences, strict=True):
        if tokens:
            yield new_conll_text(numbered_sentence(tokens, number, source_at(place).identifier))
        else:
            empty.append(str(number))
    if empty:
        notice(f"CoNLL-U cannot hold a sentence without words; left out number {listed(empty)}")


def _by_head_rules(
    result: Transformed, heads: HeadRules, by_functions: bool
) -> Iterator[list[Token]]:
    report_unmatched_head_rules(heads, result.corpus.trees)
    coverage = HeadCoverage()
    for tree in result.trees:
        coverage.add(tree)
        yield implied_dependencies(tree, heads, by_functions)
    coverage.report(heads)
