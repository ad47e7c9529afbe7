"""The item add-morphology."""

from workbench.learning.atoms import built_in_groups
from workbench.models.tagging.morphology.atoms import FEATURE_ATOMS, TAG_ATOMS
from workbench.transforms.options import Option
from workbench.trees.structures import DEPENDENCIES, PHRASES, TAGS
from workbench.variants.kinds import Wrapper

ADD_MORPHOLOGY = Option("add-morphology", "Give each word its lemma and morphological features.")

WRAPPER = Wrapper(
    "wrappers.morphology.model:Morphology",
    (ADD_MORPHOLOGY, *built_in_groups(__file__, needs=ADD_MORPHOLOGY.name)),
    [TAG_ATOMS, FEATURE_ATOMS],
    restores="morphology",
    wraps=(PHRASES, TAGS, DEPENDENCIES),
    is_seen_by_base=True,
)
