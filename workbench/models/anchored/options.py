"""What an anchored rule's features can look at, and the options of the models that have them."""

from dataclasses import replace

from workbench.learning.atoms import Atoms, built_in_groups
from workbench.models.featured.options import EPOCHS
from workbench.models.registry import MODEL
from workbench.transforms.grammar_options import BINARIZE, GRAMMAR_OPTIONS, HORIZONTAL

SPAN_PLACES = ("before2", "before", "first", "second", "penultimate", "last", "after", "after2")
SPLIT_PLACES = ("before-split", "after-split")
SPAN_FACTS = ("parent", "label", "length", "marks", "confidence")
RULE_FACTS = ("rule", "left", "right", "left-length", "right-length", "rule-confidence")
WORD_FACT = "tag"

ATOMS = Atoms(
    "anchored rules",
    places=(*SPAN_PLACES, *SPLIT_PLACES),
    facts=(*SPAN_FACTS, *RULE_FACTS, WORD_FACT),
    apart=tuple((WORD_FACT, name) for name in (*SPLIT_PLACES, *RULE_FACTS)),
)

_OWN_DEFAULTS = {
    "h": replace(HORIZONTAL, default=0),
    "binarize": replace(BINARIZE, default="head", is_always_shown=True),
}
OPTIONS = (
    *(_OWN_DEFAULTS.get(option.name, option) for option in GRAMMAR_OPTIONS),
    MODEL,
    EPOCHS,
    *built_in_groups(__file__),
)
