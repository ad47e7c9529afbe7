"""What an anchored rule's features can look at, and the options of the models that have them."""

from dataclasses import replace

from workbench.learning.atoms import Atoms, built_in_groups
from workbench.learning.options import EPOCHS
from workbench.models.tagging import atoms as tagging
from workbench.transforms.grammar_options import BINARIZE, GRAMMAR_OPTIONS, HORIZONTAL
from workbench.transforms.options import Values
from workbench.variants.decoders import DECODE, WITHOUT_MAX_RULE
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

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
    meanings=(
        "An anchored rule is a rule over a span. first, second, penultimate and last are words of "
        "the span; before and after are just outside it, and before2 and after2 one further; "
        "before-split and after-split are where the rule's two children meet. parent, left and "
        "right are the rule's symbols, and label is the parent without annotations. length, "
        "left-length and right-length count the words of the span and its children. marks counts "
        "the span's commas and open brackets. confidence and rule-confidence say how likely the "
        "pruning grammar finds the span and the rule. A template with tag scores words, and not "
        "rules."
    ),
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

PERCEPTRON = Kind(
    "perceptron",
    "CKY over anchored rules, learned by the averaged perceptron.",
    "grammar.anchored.model:AnchoredRules",
    options=OPTIONS,
    is_iterative=True,
    atoms=[ATOMS, tagging.ATOMS],
)
CRF = replace(
    PERCEPTRON,
    name="crf",
    description="CKY over anchored rules, as a conditional random field.",
    options=(*OPTIONS, replace(DECODE, values=Values(words=WITHOUT_MAX_RULE))),
)
