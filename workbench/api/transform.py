"""The job of `transform`."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from workbench.api.options import TransformOptions
from workbench.api.own_splits import SplitFunctions, own_options
from workbench.api.sources import Trees, corpus_of, in_dialect_of
from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.unmatched import report_unmatched_head_rules
from workbench.formats import writing
from workbench.formats.conll import new_conll_text, numbered_sentence
from workbench.formats.head_rules import read_head_rules
from workbench.formats.labels import spelled_in
from workbench.formats.writing import LabelText
from workbench.models.capabilities import Annotates
from workbench.models.model_file import load_model
from workbench.models.trained import TrainedModel
from workbench.problems import UsageError, listed, notice
from workbench.transforms import notation
from workbench.transforms.nodes import Nodes
from workbench.transforms.options import OwnOptions
from workbench.transforms.transform import Transform
from workbench.trees.clean import clean
from workbench.trees.dependencies import implied_dependencies
from workbench.trees.head_coverage import HeadCoverage
from workbench.trees.heads import HeadRules
from workbench.trees.sourced import Interlude, SourcedTree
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
    if options.keep_all:
        passages = _as_written(corpus)
        return Transformed(corpus, (each for each in passages if isinstance(each, Tree)))
    corpus.report_wordless()
    if options.undo:
        return Transformed(corpus, map(notation.restore, corpus.trees))
    if model:
        return Transformed(corpus, _annotated(corpus, model), notation.symbol_text)
    if variant:
        transform = fitted_transform(
            variant, head_rules_for(corpus, read_head_rules(options.heads)), corpus
        )
        return Transformed(corpus, transform.apply_all(corpus.trees), notation.symbol_text)
    cleaned = (clean(tree, options.keep_functions, options.keep_empty) for tree in corpus.trees)
    return Transformed(corpus, cleaned)


def _as_written(corpus: Corpus) -> Iterator[Interlude]:
    for tree in corpus.trees:
        if isinstance(tree, SourcedTree):
            yield from (*tree.before, tree.as_written, *tree.after)


def grammar_variant(text: str | None, own: OwnOptions) -> Variant | None:
    if text is None:
        return None
    variant = parse_variant(text, own)
    if not variant.makes_a_grammar:
        raise UsageError(f"the {variant.kind.name} model does not annotate or binarize trees")
    return variant


def fitted_transform(variant: Variant, heads: HeadRules, corpus: Corpus) -> Transform:
    report_idle_settings([variant], heads, corpus)
    return Transform.fit(variant, Nodes(corpus.trees, heads))


def _annotated(corpus: Corpus, model: TrainedModel) -> Iterator[Tree]:
    annotate = model.require(Annotates).annotate
    batches = (corpus.trees[first : first + _BATCH] for first in range(0, len(corpus), _BATCH))
    return (tree for batch in batches for tree in annotate(batch))


def transformed_text(paths: Sequence[str], options: TransformOptions, form: str) -> Iterable[str]:
    if options.keep_all and form not in ("trees", "indented"):
        raise UsageError(
            f"--keep-all needs --to trees or --to indented, since --to {form} would lose something"
        )
    if form == "conllu" and (options.keep_empty or options.model or options.variant is not None):
        raise UsageError(
            "dependencies come from the cleaned trees: drop --variant and --keep-empty"
        )
    if form == "conllu":
        with_head_marks = replace(options, keep_functions=not options.undo)
        result = transformed(paths, with_head_marks)
        return _as_conllu(result, head_rules_for(result.corpus, read_head_rules(options.heads)))
    result = transformed(paths, options)
    write = {
        "trees": writing.one_line,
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


def _as_conllu(result: Transformed, heads: HeadRules) -> Iterator[str]:
    """Each sentence's number is its tree's, since the format has no place for one without words."""
    report_unmatched_head_rules(heads, result.corpus.trees)
    empty = []
    coverage = HeadCoverage()
    for number, tree in zip(result.corpus.numbers, result.trees, strict=True):
        coverage.add(tree)
        if tree.children:
            yield new_conll_text(numbered_sentence(implied_dependencies(tree, heads), number))
        else:
            empty.append(str(number))
    coverage.report(heads)
    if empty:
        notice(f"CoNLL-U cannot hold a sentence without words; left out number {listed(empty)}")
