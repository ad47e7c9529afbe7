"""Setting up a scorer of dependencies: by the options, the gold trees, and the run behind them."""

from collections.abc import Sequence

from workbench.corpora.corpus import Corpus
from workbench.corpora.dependency_corpus import is_conll_u
from workbench.corpora.punctuation import with_punctuation
from workbench.corpora.run_files import RunConventions
from workbench.corpora.unmatched import report_absent
from workbench.problems import UsageError, WorkbenchError, notice
from workbench.scoring.brackets.conventions import run_behind, scoring_heads, with_run_punctuation
from workbench.scoring.dependencies.scorer import ArcScorer, Convention, ImpliedArcScorer
from workbench.scoring.dependencies.universal import UniversalScorer
from workbench.scoring.options import ScoreOptions
from workbench.scoring.pairing import length_limit
from workbench.trees.clean import clean
from workbench.trees.head_coverage import report_uncovered
from workbench.trees.heads import HeadRules, default_head_rules


def refuse_ud(gold: Corpus, options: ScoreOptions) -> None:
    if options.ud:
        raise UsageError(f"--ud is for CoNLL files, and {gold.name} has bracketed trees")


def arc_scorer(
    gold: Corpus,
    limit: int | None,
    options: ScoreOptions,
    heads: HeadRules,
    run: RunConventions | None = None,
) -> ArcScorer:
    if options.functions or options.empty:
        raise UsageError("--functions and --empty score bracketed trees, and not dependencies")
    tags = options.punctuation_tags
    if options.ud and (options.no_ud or tags):
        raise UsageError(
            "--ud counts every word, so it cannot be used with --no-ud or --punctuation"
        )
    if gold.structure.uses_head_rules:
        refuse_ud(gold, options)
        gold = with_punctuation(gold)
        report_uncovered(map(clean, gold.trees), heads)
        return ImpliedArcScorer(gold, limit, Convention(False, gold.punctuation), heads)
    follows_run = run and not (options.ud or options.no_ud) and tags is None
    if options.ud or (run and follows_run and run.ud):
        return UniversalScorer(gold, limit, heads)
    if run and follows_run:
        of_run = Convention(False, run.punctuation if run.has_punctuation_tags else None)
        return ArcScorer(gold, limit, of_run, heads)
    if tags:
        tokens = (token for tree in gold.dependency_trees for token in tree.tokens)
        present = {tag for token in tokens for tag in (token.tag, token.universal_tag)}
        report_absent("--punctuation", tags, present, "tag")
    return ArcScorer(gold, limit, Convention(False, tags), heads)


def arc_scorer_for(gold: Corpus, outputs: Sequence[Corpus], options: ScoreOptions) -> ArcScorer:
    converted = [corpus for corpus in (gold, *outputs) if corpus.structure.uses_head_rules]
    for output in converted:
        if converted[0] is not gold and output.trees and not output.run:
            raise WorkbenchError(
                f"{output.places[0]}: these are bracketed trees, and {gold.name} has dependencies; "
                "`workbench transform --to conllu` converts them"
            )
    run = run_behind(gold, outputs)
    if not (run or options.ud or options.no_ud) and is_conll_u(gold):
        notice(
            "this is not the official figure of Universal Dependencies; --ud gives that, by "
            "counting every word, ignoring subtypes of relations, and aligning different tokens"
        )
    heads = scoring_heads(gold, run, options) if converted else default_head_rules()
    if options.heads and not converted:
        notice(f"{options.heads}: CoNLL files have their own heads, so these rules are not used")
    limit = length_limit(options.max_length, gold, outputs)
    return arc_scorer(with_run_punctuation(gold, run), limit, options, heads, run)
