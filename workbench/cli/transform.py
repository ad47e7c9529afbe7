from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from workbench.cli import options

_KIND = "a file of trees or sentences"
_BATCH = 10_000  # trees


class Form(StrEnum):
    trees = "trees"
    indented = "indented"
    tokens = "tokens"
    tagged = "tagged"
    conllu = "conllu"


def run(
    paths: options.Paths,
    variant: Annotated[
        str | None, Option(metavar="V", help="Show the trees as this grammar sees them.")
    ] = None,
    model: Annotated[
        Path | None,
        Option(
            "--model", metavar="MODEL", help="Label the trees with its symbols, learned ones too."
        ),
    ] = None,
    undo: Annotated[
        bool, Option("--undo", help="Read trees that --variant wrote, and restore them.")
    ] = False,
    keep_functions: Annotated[bool, Option("--keep-functions", help="Keep function tags.")] = False,
    keep_empty: Annotated[bool, Option("--keep-empty", help="Keep empty elements.")] = False,
    to: Annotated[Form, Option(help="What to write; trees go one to a line.")] = Form.trees,
    output: options.Output = None,
    force: options.Force = False,
    splits: options.Splits = None,
    heads: options.Heads = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Print trees cleaned, or annotated and binarized."""
    from workbench.problems import UsageError
    from workbench.transforms import notation
    from workbench.transforms.idle import report_idle_settings
    from workbench.transforms.splits import read_splits
    from workbench.transforms.transform import Transform
    from workbench.transforms.variant import parse_variant
    from workbench.trees import write
    from workbench.trees.clean import clean
    from workbench.trees.conll import trees_as_conllu
    from workbench.trees.heads import read_head_rules
    from workbench.trees.reader import read_corpus
    from workbench.trees.tree import Tree
    from workbench.trees.unmatched import report_unmatched_head_rules

    if undo + bool(model) + (variant is not None) > 1:
        raise UsageError("choose one of --variant, --model and --undo")
    if (keep_functions or keep_empty) and (undo or model or variant is not None):
        raise UsageError("a grammar's trees have no function tags or empty elements to keep")
    if to == Form.conllu and (keep_empty or model or variant is not None):
        raise UsageError(
            "dependencies come from the cleaned trees: drop --variant and --keep-empty"
        )
    chosen = None if variant is None else parse_variant(variant, read_splits(splits or ()))
    reading = options.reading(dialect, encoding, skip_bad)
    corpus = read_corpus(paths, notation.for_symbols(reading) if undo else reading)
    corpus.report_wordless()
    rules = read_head_rules(heads)
    label_text = None
    trees: Iterable[Tree]
    if undo:
        trees = map(notation.restore, corpus.trees)
    elif model:
        from workbench.models.store import load_model

        annotate = load_model(model).annotate
        batches = (corpus.trees[i : i + _BATCH] for i in range(0, len(corpus), _BATCH))
        trees = (tree for batch in batches for tree in annotate(batch))
        label_text = notation.symbol_text
    elif chosen:
        report_idle_settings([chosen], rules, corpus.trees)
        trees = map(Transform.fit(chosen, rules, corpus.trees).apply, corpus.trees)
        label_text = notation.symbol_text
    else:
        trees = (clean(tree, keep_functions, keep_empty) for tree in corpus.trees)
    if to == Form.conllu:
        report_unmatched_head_rules(rules, corpus.trees)
        options.emit_to(output, trees_as_conllu(trees, corpus.numbers, rules), _KIND, force)
        return
    writer = {
        Form.trees: write.one_line,
        Form.indented: write.indented,
        Form.tokens: write.tokens,
        Form.tagged: write.tagged,
    }[to]
    options.emit_to(output, (writer(tree, label_text) + "\n" for tree in trees), _KIND, force)
