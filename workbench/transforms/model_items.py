"""The items that set up a model, and mark no node."""

import math

from workbench.transforms.items import Item, Values, register

register(
    Item(
        "h",
        "Horizontal order: the number of siblings that an intermediate symbol remembers.",
        Values(0, ("inf",)),
        math.inf,
    )
)
register(
    Item(
        "binarize",
        "The direction in which long rules are cut; head is head-outward.",
        Values(words=("right", "left", "head")),
        "right",
    )
)


register(
    Item("v-min", "Variable-order v: drop ancestors from symbols seen under N times.", Values(1), 1)
)
register(
    Item("h-min", "Variable-order h: drop siblings from symbols seen under N times.", Values(1), 1)
)

DECODERS = ("viterbi", "max-rule", "max-brackets")
register(
    Item(
        "decode",
        "Choose the likeliest derivation, or the tree with the likeliest rules or brackets.",
        Values(words=DECODERS),
        "",  # whichever suits the kind of model
    )
)


register(
    Item(
        "model",
        "The kind of model. The preset collins sets this, and its parts.",
        Values(words=("pcfg", "collins")),
        "pcfg",
    )
)
for name, description in {
    "lexical": "Condition on head words, and not only on their tags.",
    "bilexical": "Condition a modifier's head word on its head's.",
    "distance": "Condition a modifier on being next to the head, and on a verb in between.",
    "coordination": "Condition a modifier on a conjunction before it.",
    "punctuation": "Condition a modifier on a comma or colon before it.",
    "previous-modifier": "Condition a modifier on the label of the one before it.",
    "with-pcfg": "Add the PCFG's log posterior of each bracket to the score.",
}.items():
    register(Item(name, f"In collins: {description[0].lower()}{description[1:]}", kind="collins"))
