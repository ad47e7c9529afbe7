"""A whole experiment as one record: the flags of `ablate`, its keywords, and its file's keys."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from workbench.records import option
from workbench.scoring.options import COLUMNS_HELP, MAX_LENGTH_HELP, NAMES_HELP, ScoreOptions

SPLITS_HELP = "Your own splits and merges, as variant items."
FEATURES_HELP = "Your own groups of feature templates, as variant items."
GOLD_TAGS_HELP = "Parse from the trees' own tags."
EXACT_HELP = "Search without pruning, or rounding an encoder."
MEMORY_HELP = "Budget for charts; a sentence over it is not parsed."

_OF_ROWS = (
    *("variants", "grid", "cumulative", "leave_one_out", "own", "head_rules", "added_paths"),
    *("seeds", "learning_curve", "gold_tags", "exact", "memory", "names", "columns", "by"),
)


@dataclass(frozen=True, kw_only=True)
class Experiment(ScoreOptions):
    """Empty means not given."""

    treebank: str = option("")
    train: tuple[str, ...] = option((), "Trees to train on.", "PATH")
    test: tuple[str, ...] = option((), "Trees to score on.", "PATH")
    on: str = option(
        "", "The part of the treebank to score on.  [default: dev]", choices=("dev", "test")
    )
    variants: tuple[str, ...] = option(
        (), "A variant; repeat it for more. The first is the baseline.", "V", flag="--variant"
    )
    grid: str = option("", "Every combination, as in 'v=1,2 h=0,1,inf'.", "AXES")
    cumulative: str = option("", "Add this variant's items one at a time.", "V")
    leave_one_out: str = option("", "Remove each of this variant's items in turn.", "V")
    splits: tuple[str, ...] = option((), SPLITS_HELP, "FILE")
    features: tuple[str, ...] = option((), FEATURES_HELP, "FILE")
    head_rules: str = option("")  # the text of such a file
    max_length: int = option(40, f"{MAX_LENGTH_HELP} Under --ud, all unless given.", "N", least=0)
    length_was_given: bool = False
    gold_tags: bool = option(False, GOLD_TAGS_HELP)
    from_text: bool = option(False, "Parse from the raw text of CoNLL-U, and not from its words.")
    exact: bool = option(False, EXACT_HELP)
    memory: float = option(3.0, MEMORY_HELP, "GB", least=0)
    seed: int = option(0, "For splitting and resampling.", "N", least=0)
    seeds: int = option(
        1, "Train each model that has a seed N times, for the spread.", "N", least=1
    )
    folds: int = option(0, "Cross-validate, in K folds.", "K", least=0)
    without_test: bool = option(False, "Keep the trees of --on test out of those folds.")
    learning_curve: bool = option(False, "Also train on 1/16, 1/8, 1/4 and 1/2 of the trees.")
    names: tuple[str, ...] = option((), NAMES_HELP, "NAME", flag="--name")
    columns: str = option("", COLUMNS_HELP, "LIST")
    added_paths: tuple[str, ...] = option(())  # each a PATH of add-trees, a comma, and where it is
    own: Mapping[str, Any] = field(default_factory=dict)  # the user's own options

    def changed(self, given: Mapping[str, Any]) -> "Experiment":
        """Variants and own items are added to the experiment's. Other options replace its own."""
        changes = dict(given)
        if changes.keys() & {"treebank", "train", "test"}:
            changes = {"treebank": "", "train": (), "test": (), "on": ""} | changes
        for name in ("variants", "splits", "features"):
            held = getattr(self, name)
            changes[name] = (*held, *(new for new in given.get(name, ()) if new not in held))
        if given.get("folds") == 0:
            changes = {"without_test": False} | changes
        if "heads" in changes:
            changes["head_rules"] = ""
        if "dialect" in changes:
            changes["dialect_text"] = ""
        if "max_length" in changes:
            changes["length_was_given"] = True
        if changes.get("no_ud") or changes.get("punctuation"):
            changes = {"ud": False} | changes
        elif changes.get("ud"):
            # A run's file has the default length written out, which is no choice of its user's.
            is_chosen = self.length_was_given and (
                self.ud or self.max_length != Experiment.max_length
            )
            changes = {"no_ud": False, "punctuation": None, "length_was_given": is_chosen} | changes
        return replace(self, **changes)

    def found_at(self, added_path: str) -> str:
        """A variant keeps its path as it was written, since that is a part of its row's name."""
        pairs = (pair.partition(",") for pair in self.added_paths)
        return next((found for written, _, found in pairs if written == added_path), added_path)

    @property
    def setting(self) -> str:
        """It is the same for experiments that read, divide and score their trees alike."""
        usual = Experiment()
        return repr(replace(self, **{name: getattr(usual, name) for name in _OF_ROWS}))

    def for_conll_u(self) -> "Experiment":
        """The defaults become those of the official figures, unless others are asked for."""
        if not self.ud and (self.no_ud or self.punctuation is not None):
            return self
        return replace(self, ud=True, max_length=self.max_length if self.length_was_given else 0)
