"""The item add-empty."""

from workbench.learning.atoms import built_in_groups
from workbench.models.wrappers.empty.atoms import OF_GAPS, OF_LINKS
from workbench.transforms.options import Option
from workbench.variants.kinds import Wrapper

_NAME = "add-empty"
_OPTIONS = (
    Option(_NAME, "Put empty elements into each parse, and co-index them with their antecedents."),
    *built_in_groups(__file__, needs=_NAME),
)


WRAPPER = Wrapper("wrappers.empty.restorer:EmptyRestorer", _OPTIONS, [OF_GAPS, OF_LINKS], "empty")
