"""What the kind of every dependency parser starts from."""

from dataclasses import replace

from workbench.learning.networks.options import BY_FEATURES, SCORER_OPTIONS, SIZE
from workbench.learning.options import EPOCHS
from workbench.trees.structures import DEPENDENCIES
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

_SCORER_OPTIONS = [
    replace(option, default="256") if option.name == SIZE.name else option
    for option in SCORER_OPTIONS
]
DEPENDENCY_PARSER = Kind(
    name="",
    description="",
    model="",
    options=(MODEL, *_SCORER_OPTIONS, EPOCHS),
    structure=DEPENDENCIES,
    is_iterative=True,
    uses_heads=True,
    atoms_need=BY_FEATURES,
)
