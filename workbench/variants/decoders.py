"""The option of every model that has a choice of decoder."""

from workbench.transforms.options import Option, Values

DECODERS = ("viterbi", "max-rule", "max-brackets")
WITHOUT_VITERBI = ("max-rule", "max-brackets")
WITHOUT_MAX_RULE = ("viterbi", "max-brackets")
DECODE = Option(
    "decode",
    "Choose the likeliest derivation, or the tree with the likeliest rules or brackets. "
    "Models differ in which they have.",
    Values(words=DECODERS),
    "",  # whichever suits the kind of model
)
