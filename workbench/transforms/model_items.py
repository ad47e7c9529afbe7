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
        "prune", "Prune Viterbi search too, as the other decoders are. Seldom quicker.", kind="pcfg"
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

register(
    Item(
        "latent",
        "Learn subsymbols in N split-merge cycles; by default from h=0, binarize=head.",
        Values(1),
        0,
    )
)
for name, description, values, default in (
    ("product", "the number of grammars, from different seeds, that parse together.", Values(1), 1),
    ("seed", "the seed of the noise that breaks ties between halves.", Values(0), 0),
    ("merge", "the share of each cycle's splits that are undone.", Values(is_share=True), 0.5),
    (
        "smooth",
        "how far a subsymbol's rules move toward its symbol's.",
        Values(is_share=True),
        0.02,
    ),
    (
        "smooth-words",
        "the same for words; 0 turns all their smoothing off.",
        Values(is_share=True),
        0.1,
    ),
    ("iterations", "rounds of EM after a split.", Values(1), 30),
    ("merge-iterations", "rounds of EM after a merge.", Values(1), 10),
):
    register(
        Item(name, f"In latent: {description} Default {default}.", values, default, kind="latent")
    )
