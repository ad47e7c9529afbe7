"""How trees are read, as users can set it."""

from dataclasses import dataclass

from workbench.records import option
from workbench.trees.tree import MAX_DEPTH


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    dialect: str = option(
        "",
        "Read trees as penn, chinese, spmrl, negra, sentiment, historical, icepahc, cess, "
        "identified, spmrl-identified, floresta, sejong, classroom, spaced, bracketed, lemma-nodes "
        "or discontinuous; or as a TOML file of your own says.  [default: detected]",
        "NAME",
    )
    dialect_text: str = option("")  # of such a file
    encoding: str = option("", "The input's encoding.  [default: detected]", "NAME")
    skip_bad: bool = option(False, "List broken trees and go on without them.")
    split_by: str = option(
        "trees",
        "What to shuffle when dividing a treebank that has no parts of its own.",
        choices=("trees", "files"),
    )
    seed: int | None = option(None, "For that shuffling.  [default: 0]", "N", least=0)
    max_depth: int = MAX_DEPTH
    whole_labels: frozenset[str] = frozenset()  # of the gold trees that these are parses of
    keeps_sources: bool = False  # whether each tree is to be a `SourcedTree`

    @property
    def punctuation_tags(self) -> frozenset[str] | None:
        """None leaves them to the dialect."""
        return None


DETECT_ALL = ReadOptions()
