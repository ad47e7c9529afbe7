from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    gold: options.Gold,
    test: options.Test,
    max_length: options.MaxLength = 0,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    dependencies: options.Dependencies = False,
    heads: options.Heads = None,
    punctuation: options.Punctuation = None,
    with_punctuation: Annotated[
        bool, Option("--with-punctuation", help="In CoNLL files, score punctuation too.")
    ] = False,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Score parses against gold trees, or two CoNLL files."""
    from workbench.problems import UsageError
    from workbench.reporting import formats, scores, terminal
    from workbench.reporting.dependencies import attachment_table
    from workbench.scoring.attachment import score_conll
    from workbench.scoring.pairing import length_limit
    from workbench.scoring.parseval import Scorer, scoring_heads
    from workbench.trees.conll import is_conll, read_conll
    from workbench.trees.reader import read_corpus, read_parses

    reading = options.reading(dialect, encoding, skip_bad, punctuation)
    if is_conll(gold, encoding):
        corpora = read_conll(gold, encoding), read_conll(test, encoding)
        summary = score_conll(*corpora, with_punctuation, reading.punctuation, max_length)
        tables = [attachment_table(summary)]
    elif with_punctuation:
        raise UsageError("--with-punctuation is for CoNLL files; for trees, pass --punctuation ''")
    else:
        corpus = read_corpus([gold], reading)
        parses = read_parses(test, reading)
        limit = length_limit(max_length, corpus, [parses])
        scorer = Scorer(corpus, limit, heads=scoring_heads(corpus, dependencies, heads))
        score = scorer.score_corpus(parses, counts_only=True)
        summary, tables = score.summary, scores.score_tables(score, scorer)
    if as_csv:
        options.emit(formats.as_csv([summary]))
    elif as_json:
        options.emit(formats.as_json(summary))
    else:
        terminal.show(*tables)
