"""The options of each job. This module is read for --help, and so imports nothing heavy."""

from dataclasses import dataclass

from workbench.corpora.read_options import ReadOptions
from workbench.experiments.experiment import (
    EXACT_HELP,
    FEATURES_HELP,
    GOLD_TAGS_HELP,
    MEMORY_HELP,
    SPLITS_HELP,
)
from workbench.records import option
from workbench.scoring.options import BY_HELP, COLUMNS_HELP, HEADS_HELP, NAMES_HELP, ScoreOptions

_FORCE_HELP = "Replace output files that are not the workbench's own."
_JOBS_HELP = "Cores to use; never changes a result.  [default: all cores]"
_DEVICE_HELP = "For networks: cpu, cuda, cuda:N or mps.  [default: cuda if there is one]"
_ROW_HELP = "Of a run: a row's name or number.  [default: the best]"


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    config: str = option("", "An experiment file; other options change it.", "FILE")
    out: str = option("", "Keep results, models and a report here; resume from here.", "DIR")
    no_models: bool = option(False, "Leave the models out of that folder.")
    force: bool = option(False, _FORCE_HELP)
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    device: str = option("", _DEVICE_HELP, "NAME")
    scheduler: str = option("", "Run the jobs on this Dask scheduler.", "ADDRESS")


@dataclass(frozen=True, kw_only=True)
class TuneOptions:
    budget: str = option("10m", "About how long to take: 90s, 10m, 2h.", "TIME")
    variant: str = option("v=2,h=2", "The variant to start from.", "V")
    suggest: bool = option(False, "Only list the likeliest splits.")
    top: int = option(15, "How many to suggest.", "N", least=1)
    no_english: bool = option(False, "Withhold the annotations for Penn-style English.")
    out: str = option("", "For the variant and its splits.  [default: tuned]", "DIR")
    force: bool = option(False, _FORCE_HELP)
    jobs: int = option(0, _JOBS_HELP, "N", least=0)


NOT_FOR_TUNING = (
    *("variants", "grid", "cumulative", "leave_one_out", "features"),
    *("on", "seeds", "learning_curve", "dependencies", "ud", "no_ud", "exact", "memory"),
    *("functions", "empty", "names", "columns", "by", "from_text"),
)


@dataclass(frozen=True, kw_only=True)
class TreeOptions(ReadOptions):
    splits: tuple[str, ...] = option((), SPLITS_HELP, "FILE")
    heads: str = option("", HEADS_HELP, "FILE")


@dataclass(frozen=True, kw_only=True)
class ExtractOptions(TreeOptions):
    variant: str = option(
        "", "See `workbench variants`.  [default: v=2,h=2,tag-parent, or a parser for CoNLL]", "V"
    )
    features: tuple[str, ...] = option((), FEATURES_HELP, "FILE")
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    device: str = option("", _DEVICE_HELP, "NAME")


@dataclass(frozen=True, kw_only=True)
class TransformOptions(TreeOptions):
    variant: str | None = option(None, "Show the trees as this grammar sees them.", "V")
    model: str = option("", "Label the trees with its symbols, learned ones too.", "MODEL")
    undo: bool = option(False, "Read trees that --variant wrote, and restore them.")
    keep_functions: bool = option(False, "Keep function tags.")
    keep_empty: bool = option(False, "Keep empty elements.")
    keep_all: bool = option(
        False, "Keep those, and identifiers, lemmas, metadata, comments and root wrappers too."
    )
    relations: str = option(
        "",
        "What --to conllu makes relations of: the three categories of an arc, function tags, or "
        "the labels of --to phrases.  [default: categories, or labels for such trees]",
        choices=("categories", "functions", "labels"),
    )


@dataclass(frozen=True, kw_only=True)
class DrawOptions(TreeOptions):
    sentence: tuple[int, ...] = option(
        (), "The tree to draw; may be repeated.  [default: 1, or all that are piped]", "N", least=1
    )
    variant: str | None = option(None, "Draw the tree after each step of this variant.", "V")
    arcs: bool = option(False, "Draw the dependencies; CoNLL has only these.")
    show_heads: bool = option(False, "Add each phrase's head word, and * to its head child.")


@dataclass(frozen=True, kw_only=True)
class SearchOptions(ReadOptions):
    clean: bool = option(False, "Remove function tags and empty elements first.")
    by: tuple[str, ...] = option((), BY_HELP, "WHAT")
    heads: str = option("", HEADS_HELP, "FILE")


@dataclass(frozen=True, kw_only=True)
class StatsOptions(ReadOptions):
    check: bool = option(False, "List likely errors of annotation.")
    by: tuple[str, ...] = option((), BY_HELP, "WHAT")
    heads: str = option("", HEADS_HELP, "FILE")


@dataclass(frozen=True, kw_only=True)
class ParseOptions(ReadOptions):
    input: str = option(
        "tokens",
        "A sentence a line, as tokens, word/TAG pairs, tokens with some tags and brackets, or raw "
        "text; a document of running text; or the words of trees or of CoNLL.",
        choices=("tokens", "tagged", "partial", "text", "document", "trees", "conllu"),
    )
    keep: bool = option(False, "Keep the annotation that trees or CoNLL have, and parse the rest.")
    keep_all: bool = option(False, "The same, but add brackets only in phrases such as (VP? ...).")
    markup: bool = option(False, "Pass markup such as <P_12> through, and not as words.")
    language: str = option("", "Of a document, for its abbreviations.  [default: en]", "CODE")
    gold_tags: bool = option(False, GOLD_TAGS_HELP)
    decode: str = option(
        "",
        "How to choose the tree.  [default: the model's own]",
        choices=("viterbi", "max-rule", "max-brackets"),
    )
    kbest: int | None = option(None, "The K best trees, and a blank line after them.", "K", least=1)
    exact: bool = option(False, EXACT_HELP)
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    memory: float = option(3.0, MEMORY_HELP, "GB", least=0)
    device: str = option("", _DEVICE_HELP, "NAME")


@dataclass(frozen=True, kw_only=True)
class TextOptions(ReadOptions):
    input: str = "tokens"
    language: str = option("", "Of a document, for its abbreviations.  [default: en]", "CODE")
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    memory: float = option(3.0, MEMORY_HELP, "GB", least=0)


@dataclass(frozen=True, kw_only=True)
class SurprisalOptions(TextOptions):
    input: str = option(
        "tokens",
        "A sentence a line, as tokens or raw text; a document of running text; or the words of "
        "trees or of CoNLL.",
        choices=("tokens", "text", "document", "trees", "conllu"),
    )


@dataclass(frozen=True, kw_only=True)
class ReestimateOptions(TextOptions):
    input: str = option(
        "tokens",
        "As for `parse`. With partial or trees, only parses that cross no given bracket count.",
        choices=("tokens", "tagged", "partial", "text", "document", "trees", "conllu"),
    )
    rounds: int = option(50, "The most rounds.", "N", least=0)
    tolerance: float = option(
        1e-5, "Stop once a round gains fewer bits a word than this.", "BITS", least=0
    )
    start: str = option(
        "",
        "The weights to start from.  [default: a PCFG's own, and even ones for a CFG]",
        choices=("even", "random"),
    )
    seed: int | None = option(None, "Start from the random weights of this seed.", "N", least=0)


@dataclass(frozen=True, kw_only=True)
class EvalOptions(ScoreOptions):
    with_punctuation: bool = option(False, "In CoNLL files, score punctuation too.")
    characters: bool = option(
        False, "Score brackets by spans of characters, so that tokens and sentences may differ."
    )


@dataclass(frozen=True, kw_only=True)
class ReportOptions(ScoreOptions):
    html: str = option("", "Write an HTML report too.", "FILE")
    force: bool = option(False, _FORCE_HELP)


@dataclass(frozen=True, kw_only=True)
class AgreeOptions(ReadOptions):
    merge: str = option("", "Write one version, with a comment at each disagreement.", "FILE")
    majority: bool = option(False, "In that file, settle what over half of the versions agree on.")
    html: str = option("", "Write an HTML report too.", "FILE")
    force: bool = option(False, _FORCE_HELP)


@dataclass(frozen=True, kw_only=True)
class CompareOptions(ReportOptions):
    row: tuple[str, ...] = option(
        (), "Of a run: only this row, by name, variant or number; may be repeated.", "ROW"
    )
    seed: int | None = option(
        None, "For splitting and resampling.  [default: the run's, or 0]", "N", least=0
    )
    names: tuple[str, ...] = option((), NAMES_HELP, "NAME", flag="--name")
    columns: str = option("", COLUMNS_HELP, "LIST")
    out: str = option("", "Write the tables, plots and report to this folder.", "DIR")


EXAMPLES = 5  # sentences, where the number is not given


@dataclass(frozen=True, kw_only=True)
class ErrorsOptions(ReportOptions):
    row: str = option("", _ROW_HELP, "ROW")
    examples: int | None = option(None, "Show N sentences: the worst, unless chosen.", "N", least=1)
    error_class: str = option("", "Show examples of an error class.", "NAME", flag="--class")
    label: str = option("", "Show examples with this label or relation wrong.", "LABEL")
    sentence: tuple[int, ...] = option((), "Show this sentence; may be repeated.", "N", least=1)


@dataclass(frozen=True, kw_only=True)
class ExplainOptions(ScoreOptions):
    row: str = option("", _ROW_HELP, "ROW")
    sentence: int | None = option(None, "Explain this one, rule by rule.", "N", least=1)
    gold_tags: bool = option(False, GOLD_TAGS_HELP)
    exact: bool = option(False, EXACT_HELP)
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    memory: float = option(3.0, MEMORY_HELP, "GB", least=0)


NOT_FOR_EXPLAINING = ("dependencies", "functions", "empty", "heads", "ud", "no_ud", "by")


@dataclass(frozen=True, kw_only=True)
class RewriteOptions(ReadOptions):
    in_place: bool = option(False, "Replace the files, all or none, and keep a backup of each.")
    change_words: bool = option(False, "Let the rules add, drop or reorder words.")
    heads: str = option("", HEADS_HELP, "FILE")
    force: bool = option(False, _FORCE_HELP)


NOT_FOR_REWRITING = ("split_by", "seed")


@dataclass(frozen=True, kw_only=True)
class DoubtsOptions(ReadOptions):
    top: int | None = option(None, "Keep only this many doubts; 0 is all.", "N", least=0)
    html: str = option("", "Write a page too, which draws each place and its repair.", "FILE")
    rules: tuple[str, ...] = option(
        (), "Patterns that must not match. The exit status is 1 if any does.", "FILE"
    )
    only_rules: bool = option(False, "Check those rules, and rank nothing.")
    model: str = option("", "Rank a text's sentences by how unsure this model is.", "MODEL")
    input: str = option(
        "",
        "How that text is written, as for parse.  [default: tokens]",
        choices=("tokens", "tagged", "text", "document", "trees", "conllu"),
    )
    markup: bool = option(False, "Leave markup such as <P_12> out of that text.")
    sentences: str = option("", "Write the ranked sentences too, one to a line.", "FILE")
    heads: str = option("", HEADS_HELP, "FILE")
    jobs: int = option(0, _JOBS_HELP, "N", least=0)
    force: bool = option(False, _FORCE_HELP)
