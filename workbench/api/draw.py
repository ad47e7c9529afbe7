"""The job of `draw`."""

from collections.abc import Sequence

from workbench.api.options import DrawOptions
from workbench.api.sources import Trees, as_paths, corpus_of
from workbench.api.transform import fitted_transform, for_a_grammar, grammar_variant
from workbench.corpora.corpus import Corpus
from workbench.corpora.loading import read_path_or_trees
from workbench.corpora.unmatched import report_unmatched_head_rules
from workbench.formats.text import STANDARD_INPUT
from workbench.problems import UsageError, notice
from workbench.reporting.dependencies import render_arcs
from workbench.reporting.drawing import Figure, figure_of, figure_with_heads, joined_figure, render
from workbench.reporting.graphs import graph_figure
from workbench.transforms.notation import symbol_text
from workbench.transforms.steps import steps
from workbench.trees.clean import clean
from workbench.trees.dependencies import implied_dependencies, tokens_of
from workbench.trees.graphs import as_graph
from workbench.trees.head_coverage import report_uncovered
from workbench.trees.structures import DEPENDENCIES, GRAPHS, PHRASES
from workbench.trees.tree import Tree
from workbench.variants.strings import read_own_options

FORMS = ("text", "outline", "svg", "latex")


def drawing(source: Trees, options: DrawOptions, form: str, most_columns: int | None) -> str:
    if isinstance(source, str):
        corpus = read_path_or_trees(source, options)
    else:
        corpus = corpus_of(source, "trees", options)
    draws_all = source == STANDARD_INPUT or not as_paths(source)
    numbers = _numbers(options.sentence or (corpus.numbers if draws_all else ()), corpus.numbers)
    draw = _DRAWINGS[corpus.structure] if options.variant is None else _of_brackets
    return draw(corpus, numbers, options, form, most_columns)


def _chosen(corpus: Corpus, numbers: Sequence[int]) -> dict[int, Tree]:
    return {number: corpus.trees[corpus.index_of(number)] for number in numbers}


def _of_arcs(
    corpus: Corpus, numbers: Sequence[int], options: DrawOptions, form: str, _: int | None
) -> str:
    return render_arcs(list(map(tokens_of, _chosen(corpus, numbers).values())), form)


def _of_brackets(
    corpus: Corpus,
    numbers: Sequence[int],
    options: DrawOptions,
    form: str,
    most_columns: int | None,
) -> str:
    if options.arcs + options.show_heads + (options.variant is not None) > 1:
        raise UsageError("choose one of --arcs, --show-heads and --variant")
    variant = grammar_variant(options.variant, read_own_options(options.splits))
    corpus, heads = for_a_grammar(corpus, options.heads)
    trees = _chosen(corpus, numbers)
    if options.arcs or options.show_heads:
        report_unmatched_head_rules(heads, corpus.trees)
        report_uncovered(map(clean, trees.values()), heads)
    if options.arcs:
        return render_arcs(
            [
                implied_dependencies(clean(tree, keep_functions=True), heads)
                for tree in trees.values()
            ],
            form,
        )

    transform = fitted_transform(variant, heads, corpus) if variant else None
    figures: list[tuple[str, Figure]] = []
    for number, tree in trees.items():
        caption = f"sentence {number}" if transform or len(trees) > 1 else ""
        if options.show_heads:
            figures.append((caption, figure_with_heads(clean(tree, keep_functions=True), heads)))
        else:
            figures.append((caption, joined_figure(tree)))
        for step, result in steps(transform, tree) if transform else ():
            figures.append((step, figure_of(result, lambda node: symbol_text(node.label))))
    return render(figures, form, most_columns)


def _of_graphs(
    corpus: Corpus,
    numbers: Sequence[int],
    options: DrawOptions,
    form: str,
    most_columns: int | None,
) -> str:
    if options.arcs or options.show_heads:
        corpus.require_trees("--arcs" if options.arcs else "--show-heads")
    graphs = map(as_graph, _chosen(corpus, numbers).values())
    return render([(each.sentence, graph_figure(each)) for each in graphs], form, most_columns)


_DRAWINGS = {PHRASES: _of_brackets, DEPENDENCIES: _of_arcs, GRAPHS: _of_graphs}


def _numbers(wanted: Sequence[int], available: Sequence[int]) -> Sequence[int]:
    if not wanted and len(available) > 1:
        notice(f"this is the first of {len(available):,} trees; --sentence N chooses another")
    return wanted or available[:1] or [1]
