"""Setting up a scorer for files: by the options, and by the run that the files are from."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.corpora.corpus import Corpus
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.run_files import RunConventions
from workbench.corpora.unmatched import report_unmatched_head_rules
from workbench.formats.head_rules import read_head_rules
from workbench.scoring.brackets.full_trees import Wanted
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.scoring.options import ScoreOptions
from workbench.scoring.pairing import length_limit
from workbench.trees.heads import HeadRules


def scorer_for(gold: Corpus, outputs: Sequence[Corpus], options: ScoreOptions) -> BracketScorer:
    limit = length_limit(options.max_length, gold, outputs)
    run = run_behind(gold, outputs)
    if any(output.is_discontinuous for output in outputs):
        gold = replace(gold, is_discontinuous=True)
    # Naming head rules to a command that only scores can only mean that they are to be used.
    heads = scoring_heads(gold, run, options) if options.heads or options.dependencies else None
    wanted = Wanted(options.functions, options.empty)
    return BracketScorer(with_run_punctuation(gold, run), limit, heads=heads, wanted=wanted)


def with_run_punctuation(gold: Corpus, run: RunConventions | None) -> Corpus:
    if run and not gold.punctuation_was_given:
        return replace(gold, punctuation=run.punctuation, punctuation_is_settled=True)
    return gold


def run_behind(gold: Corpus, outputs: Sequence[Corpus]) -> RunConventions | None:
    """The run that the gold trees are from, or else the first that scored parses against them."""
    runs = (output.run for output in outputs if output.run and output.run.total == len(gold))
    return gold.run or next(runs, None)


def scoring_heads(gold: Corpus, run: RunConventions | None, options: ScoreOptions) -> HeadRules:
    if rules := read_head_rules(options.heads):
        report_unmatched_head_rules(rules, gold.trees)
        return rules
    if run and run.head_rules:
        return HeadRules(run.head_rules)
    return head_rules_for(gold, None)
