"""The head-driven model's options."""

from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import Option
from workbench.variants.decoders import DECODE, WITHOUT_MAX_RULE
from workbench.variants.kinds import Kind, Preset
from workbench.variants.registry import MODEL

_PARTS = {
    "lexical": "condition on head words, and not only on their tags.",
    "bilexical": "condition a modifier's head word on its head's.",
    "distance": "condition a modifier on being next to the head, and on a verb in between.",
    "coordination": "condition a modifier on a conjunction before it.",
    "punctuation": "condition a modifier on a comma or colon before it.",
    "previous-modifier": "condition a modifier on the label of the one before it.",
    "with-pcfg": "add the PCFG's log posterior of each bracket to the score.",
}
_DESCRIPTION = "Collins's (2003) head-driven model 2."
_PRESET = (
    "model=collins,lexical,bilexical,distance,coordination,punctuation,base-np,subcat,gapped-s"
)


KIND = Kind(
    "collins",
    _DESCRIPTION,
    "grammar.collins.model:Collins",
    options=(
        *GRAMMAR_OPTIONS,
        DECODE,
        MODEL,
        *(Option(name, f"In collins: {what}") for name, what in _PARTS.items()),
    ),
    presets={"collins": Preset(_PRESET, _DESCRIPTION)},
    uses_heads=True,
    decoders=WITHOUT_MAX_RULE,
    upgrade="grammar.collins.saving:upgrade_events",
)
