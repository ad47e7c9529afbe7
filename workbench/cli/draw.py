import sys
from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


class Form(StrEnum):
    text = "text"
    outline = "outline"
    svg = "svg"
    latex = "latex"


def run(
    source: Annotated[
        str, Argument(metavar="[PATH]", help="Trees, or one tree in brackets; - is standard input.")
    ] = "-",
    sentence: Annotated[
        list[int] | None,
        Option(min=1, metavar="N", help="The tree to draw; may be repeated.  [default: 1]"),
    ] = None,
    variant: Annotated[
        str | None, Option(metavar="V", help="Draw the tree after each step of this variant.")
    ] = None,
    arcs: Annotated[
        bool, Option("--arcs", help="Draw the dependencies; CoNLL has only these.")
    ] = False,
    show_heads: Annotated[
        bool, Option("--show-heads", help="Add each phrase's head word, and * to its head child.")
    ] = False,
    to: Annotated[
        Form | None, Option(help="latex is for the forest package.  [default: text, or by -o]")
    ] = None,
    output: options.Output = None,
    force: options.Force = False,
    splits: options.Splits = None,
    heads: options.Heads = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Draw a tree in the terminal, as SVG or for LaTeX."""
    from workbench.problems import UsageError
    from workbench.reporting import drawing, figures, terminal
    from workbench.reporting.dependencies import render_arcs
    from workbench.transforms.splits import read_splits
    from workbench.transforms.variant import parse_variant
    from workbench.trees.conll import is_conll, read_conll
    from workbench.trees.heads import read_head_rules
    from workbench.trees.reader import is_typed_tree, read_path_or_trees

    if output and output.suffix.lower() in (".png", ".pdf", ".jpg", ".jpeg"):
        raise UsageError(f"cannot write {output.suffix}; .svg and .tex are the picture formats")
    form = to or {".svg": Form.svg, ".tex": Form.latex}.get(
        output.suffix if output else "", Form.text
    )
    if not is_typed_tree(source) and is_conll(source, encoding):
        sentences = figures.chosen(read_conll(source, encoding).sentences, sentence)
        options.emit_to(output, render_arcs(sentences, form), "a drawing", force)
        return
    if arcs + show_heads + (variant is not None) > 1:
        raise UsageError("choose one of --arcs, --show-heads and --variant")
    chosen = None if variant is None else parse_variant(variant, read_splits(splits or ()))
    corpus = read_path_or_trees(source, options.reading(dialect, encoding, skip_bad))
    rules = read_head_rules(heads)
    if arcs:
        text = render_arcs(figures.arcs_of(corpus, sentence, rules), form)
    else:
        captioned = figures.figures_of(corpus, sentence, chosen, rules, show_heads)
        width = terminal.console().width if sys.stdout.isatty() and not output else None
        text = drawing.render(captioned, form, width)
    options.emit_to(output, text, "a drawing", force)
