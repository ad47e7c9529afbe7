"""How parses are scored, as users can set it."""

from dataclasses import dataclass

from workbench.corpora.read_options import ReadOptions
from workbench.records import option

MAX_LENGTH_HELP = "Score only sentences of up to N tokens; 0 is all."
NAMES_HELP = "What to call a row; repeat it for the next rows."
COLUMNS_HELP = "The main table's columns, as in f1,ci,difference,p,speed."
BY_HELP = (
    "Also by slice: file, file:REGEX, id:REGEX, length, pattern:PATTERN or comment:KEY; may be "
    "repeated."
)
HEADS_HELP = "Head rules.  [default: Collins's, for English]"


@dataclass(frozen=True, kw_only=True)
class ScoreOptions(ReadOptions):
    max_length: int = option(0, MAX_LENGTH_HELP, "N", least=0)
    punctuation: str | None = option(
        None,
        "The tags that scoring ignores, with spaces between.  [default: the dialect's]",
        "TAGS",
    )
    dependencies: bool = option(False, "Also score the dependencies that head rules imply.")
    functions: bool = option(False, "Also score function tags.")
    empty: bool = option(False, "Also score empty elements and their antecedents.")
    ud: bool = option(
        False, "Score CoNLL-U as CoNLL 2018 did: every word, and no subtypes of relations."
    )
    no_ud: bool = option(False, "Do not, where that is the default: in ablate, and for its runs.")
    heads: str = option("", HEADS_HELP, "FILE")
    by: tuple[str, ...] = option((), BY_HELP, "WHAT")

    @property
    def punctuation_tags(self) -> frozenset[str] | None:
        return None if self.punctuation is None else frozenset(self.punctuation.split())
