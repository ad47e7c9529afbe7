from workbench.cli import options


def run(
    gold: options.Gold,
    test: options.Test,
    max_length: options.MaxLength = 0,
    as_json: options.Json = False,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Score parses against gold trees (Parseval)."""
    from workbench.reporting import formats, scores, terminal
    from workbench.scoring.parseval import Scorer
    from workbench.trees.reader import read_corpus, read_parses

    reading = options.reading(dialect, encoding, skip_bad, punctuation)
    scorer = Scorer(read_corpus([gold], reading), max_length)
    score = scorer.score_corpus(read_parses(test, reading))
    if as_json:
        options.emit(formats.as_json(score.summary))
    else:
        terminal.show(*scores.score_tables(score, scorer))
