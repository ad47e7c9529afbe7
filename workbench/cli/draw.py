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
    to: Annotated[
        Form | None, Option(help="latex is for the forest package.  [default: text, or by -o]")
    ] = None,
    output: options.Output = None,
    splits: options.Splits = None,
    heads: options.Heads = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Draw a tree in the terminal, as SVG or for LaTeX."""
    from workbench.problems import notice
    from workbench.reporting import drawing, terminal
    from workbench.transforms.notation import symbol_text
    from workbench.transforms.splits import read_splits
    from workbench.transforms.steps import steps
    from workbench.transforms.transform import Transform
    from workbench.transforms.variant import parse_variant
    from workbench.trees.heads import read_head_rules
    from workbench.trees.reader import read_path_or_trees

    chosen = None if variant is None else parse_variant(variant, read_splits(splits or ()))
    corpus = read_path_or_trees(source, options.reading(dialect, encoding, skip_bad))
    if not sentence and len(corpus) > 1:
        notice(f"this is the first of {len(corpus):,} trees; --sentence N chooses another")
    transform = chosen and Transform.fit(chosen, read_head_rules(heads), corpus.trees)
    figures = []
    for number in sentence or [1]:
        tree = corpus.trees[corpus.index_of(number)]
        caption = f"sentence {number}" if transform or len(sentence or ()) > 1 else ""
        figures.append((caption, drawing.figure_of(tree, lambda node: node.label.text)))
        for step, result in steps(transform, tree) if transform else ():
            figures.append((step, drawing.figure_of(result, lambda node: symbol_text(node.label))))
    by_suffix = {".svg": Form.svg, ".tex": Form.latex}.get(output.suffix if output else "")
    room = terminal.console().width if sys.stdout.isatty() and not output else None
    options.emit(drawing.render(figures, to or by_suffix or Form.text, room), output)
