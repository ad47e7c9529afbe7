"""The item add-functions."""

from workbench.learning.atoms import built_in_groups
from workbench.models.wrappers.functions.atoms import ATOMS
from workbench.transforms.options import Option
from workbench.variants.kinds import Wrapper

_NAME = "add-functions"
_OPTIONS = (
    Option(_NAME, "Give the phrases of each parse their function tags, as in NP-SBJ."),
    *built_in_groups(__file__, needs=_NAME),
)


WRAPPER = Wrapper("wrappers.functions.tagger:FunctionTagger", _OPTIONS, [ATOMS], "functions")
