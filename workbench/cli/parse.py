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


class Decoder(StrEnum):
    viterbi = "viterbi"
    max_rule = "max-rule"
    max_brackets = "max-brackets"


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
    decode: Annotated[
        Decoder | None, Option(help="How to choose the tree.  [default: the model's own]")
    ] = None,
    kbest: Annotated[
        int | None,
        Option(min=1, metavar="K", help="The K best trees, and a blank line after them."),
    ] = None,
    count: Annotated[bool, Option("--count", help="Print the number of parses.")] = False,
    every: Annotated[
        bool, Option("--all", help="Print every parse, and then a blank line.")
    ] = False,
    as_json: Annotated[
        bool,
        Option("--json", help="Print a JSON object a line, with probabilities and confidences."),
    ] = False,
    exact: options.Exact = False,
    jobs: options.Jobs = None,
    memory: options.Memory = 3.0,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Parse sentences: one tree a line, in order."""
    from workbench.models.model import Search
    from workbench.models.parsing import Parser, Resources
    from workbench.models.sentences import read_sentences
    from workbench.models.store import load_model
    from workbench.problems import UsageError, counted, notice
    from workbench.reporting.parses import Perplexity, parse_text
    from workbench.reporting.terminal import progress_bar

    if gold_tags and kind not in (Input.trees, Input.tagged):
        raise UsageError("--gold-tags needs --input trees")
    reading = options.reading(dialect, encoding, skip_bad)
    if count or every:
        from workbench.models.written.listing import AllParses

        if count + every + as_json + bool(kbest or decode) > 1:
            raise UsageError(
                "--count and --all go with neither each other, --json, --kbest nor --decode"
            )
        lister = AllParses(load_model(model), Resources(jobs, memory))
        for batch in read_sentences(file, kind, reading, gold_tags):
            for placed in batch:
                for line in [lister.count(*placed)] if count else lister.lines(*placed):
                    print(line, flush=True)
        return
    search, perplexity = Search(decode or "", exact, kbest or 1, as_json), Perplexity()
    parser = Parser(load_model(model), Resources(jobs, memory), search)
    with progress_bar("parsing", wanted=file != "-" and not sys.stdout.isatty()) as progress:
        for batch in read_sentences(file, kind, reading, gold_tags):
            parses = parser.parse(sentence for _, sentence in batch)
            for done, ((place, sentence), parse) in enumerate(zip(batch, parses, strict=True), 1):
                if parse.failure and sentence.words:
                    notice(f"{place}: no parse, so a flat NOPARSE tree: {parse.failure}")
                if parse.remark:
                    notice(f"{place}: {parse.remark}")
                is_blank_line = not (sentence.words or as_json or kind == Input.trees)
                text = "" if is_blank_line else parse_text(sentence, parse, as_json, bool(kbest))
                print(text, flush=True)
                perplexity.add(sentence, parse)
                progress("parsing", done / len(batch))
    if perplexity.sentences:
        notice(
            f"perplexity {perplexity.value:.2f}, over {counted(perplexity.sentences, 'sentence')}"
        )
