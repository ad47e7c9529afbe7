import sys
from enum import StrEnum
from typing import Annotated

from typer import Argument, Option

from workbench.cli import options


class Input(StrEnum):
    tokens = "tokens"
    tagged = "tagged"
    text = "text"
    trees = "trees"


def run(
    model: options.ModelPath,
    file: Annotated[
        str, Argument(metavar="[FILE]", help="Sentences, one a line; - is standard input.")
    ] = "-",
    kind: Annotated[
        Input,
        Option("--input", help="Tokens, word/TAG pairs, raw text, or trees whose words to parse."),
    ] = Input.tokens,
    gold_tags: options.GoldTags = False,
    exact: options.Exact = False,
    jobs: options.Jobs = None,
    memory: options.Memory = 3.0,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Parse sentences: one tree a line, in order."""
    from workbench.models.parsing import Parser, Resources
    from workbench.models.sentences import read_sentences
    from workbench.models.store import load_model
    from workbench.problems import UsageError, notice
    from workbench.reporting.terminal import progress_bar
    from workbench.trees.write import one_line

    if gold_tags and kind not in (Input.trees, Input.tagged):
        raise UsageError("--gold-tags needs --input trees")
    parser = Parser(load_model(model), Resources(jobs, memory))
    reading = options.reading(dialect, encoding, skip_bad)
    with progress_bar("parsing", wanted=file != "-" and not sys.stdout.isatty()) as progress:
        for batch in read_sentences(file, kind, reading, gold_tags):
            parses = parser.parse(sentence for _, sentence in batch)
            for done, ((place, sentence), parse) in enumerate(zip(batch, parses, strict=True), 1):
                if parse.failure and sentence.words:
                    notice(f"{place}: no parse, so a flat NOPARSE tree: {parse.failure}")
                is_blank_line = not sentence.words and kind != Input.trees
                print("" if is_blank_line else one_line(parse.tree), flush=True)
                progress("parsing", done / len(batch))
