"""The options of latent grammars."""

from dataclasses import replace

from workbench.transforms.grammar_options import BINARIZE, GRAMMAR_OPTIONS, HORIZONTAL
from workbench.transforms.options import Option, Values
from workbench.variants.decoders import DECODE, WITHOUT_VITERBI
from workbench.variants.kinds import Kind
from workbench.variants.registry import SEED

MOST_CYCLES = 7  # each needs up to 8 times the memory of the last

_SHARE = Values(is_share=True)
_OWN_DEFAULTS = {
    "h": replace(HORIZONTAL, default=0),
    "binarize": replace(BINARIZE, default="head", is_always_shown=True),
}


def _option(name: str, what: str, values: Values, default: float) -> Option:
    return Option(name, f"In latent: {what} Default {default}.", values, default)


OPTIONS = (
    *(_OWN_DEFAULTS.get(option.name, option) for option in GRAMMAR_OPTIONS),
    DECODE,
    Option(
        "latent",
        "Learn subsymbols in N split-merge cycles; by default from h=0, binarize=head.",
        Values(1, most=MOST_CYCLES),
        0,
    ),
    _option(
        "product",
        "the number of grammars, from different seeds, that parse together.",
        Values(1),
        1,
    ),
    SEED,
    _option("merge", "the share of each cycle's splits that are undone.", _SHARE, 0.5),
    _option("smooth", "how far a subsymbol's rules move toward its symbol's.", _SHARE, 0.02),
    _option("smooth-words", "the same for words; 0 turns all their smoothing off.", _SHARE, 0.1),
    _option("iterations", "rounds of EM after a split.", Values(1), 30),
    _option("merge-iterations", "rounds of EM after a merge.", Values(1), 10),
)


KIND = Kind(
    "latent",
    "A grammar whose splits are learned from the trees.",
    "grammar.latent.model:Latent",
    OPTIONS,
    is_iterative=True,
    decoders=WITHOUT_VITERBI,
    upgrade="grammar.latent.saving:upgrade_grammars",
)
