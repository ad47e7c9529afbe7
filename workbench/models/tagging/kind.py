"""The options of the tagger as a model in its own right."""

from dataclasses import replace

from workbench.learning.options import BEAM, EPOCHS, UPDATE
from workbench.models.tagging.atoms import ATOMS, GROUPS, WIDTH
from workbench.trees.structures import TAGS
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

KIND = Kind(
    "tagger",
    "A part-of-speech tagger; its trees are flat.",
    "tagging.model:Tagger",
    options=(MODEL, replace(BEAM, default=WIDTH), UPDATE, EPOCHS, *GROUPS),
    is_iterative=True,
    structure=TAGS,
    atoms=[ATOMS],
)
