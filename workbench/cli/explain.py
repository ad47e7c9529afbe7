from typing import Annotated

from typer import Option

from workbench.cli import options


def run(
    model: options.ModelPath,
    gold: options.Gold,
    sentence: Annotated[
        int | None, Option(min=1, metavar="N", help="Explain this one, rule by rule.")
    ] = None,
    trees: options.Drawn = False,
    table: options.Tables = None,
    top: options.Top = None,
    max_length: options.MaxLength = 0,
    gold_tags: options.GoldTags = False,
    exact: options.Exact = False,
    as_json: options.Json = False,
    as_csv: options.Csv = False,
    jobs: options.Jobs = None,
    memory: options.Memory = 3.0,
    punctuation: options.Punctuation = None,
    dialect: options.Dialect = None,
    encoding: options.Encoding = None,
    skip_bad: options.SkipBad = False,
) -> None:
    """Say why a model chose other trees than the gold ones."""
    from workbench.experiments.explanation import explain
    from workbench.models.parsing import Resources
    from workbench.models.store import load_model
    from workbench.reporting import examples, terminal
    from workbench.reporting.explain import corpus_report, sentence_report
    from workbench.reporting.report import View
    from workbench.reporting.scores import scored_sentences
    from workbench.scoring.parseval import Scorer
    from workbench.trees.reader import read_path_or_trees

    view, loaded = View(table or (), top, as_json, as_csv), load_model(model)
    corpus = read_path_or_trees(gold, options.reading(dialect, encoding, skip_bad, punctuation))
    sentence = sentence or (corpus.numbers[0] if len(corpus) == 1 else None)
    scorer = Scorer(corpus, max_length, only=sentence)
    with terminal.progress_bar("parsing") as progress:
        explanations = explain(loaded, scorer, gold_tags, exact, Resources(jobs, memory), progress)
    if not sentence:
        title = f"{loaded.transform.variant.name} on {scored_sentences(scorer)}"
        corpus_report(explanations, title).print(view)
        return
    if not (as_json or as_csv):
        terminal.show(
            *examples.example(explanations[0].case, trees, with_edits=False), examples.LEGEND
        )
        print()
    sentence_report(explanations[0]).print(view)
