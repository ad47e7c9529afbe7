"""The item raise-gaps."""

from workbench.transforms.options import Option
from workbench.variants.kinds import Wrapper

_OPTION = Option("raise-gaps", "Learn phrases with gaps without the parts that lack their heads.")

WRAPPER = Wrapper("wrappers.raising.model:Raised", [_OPTION], restores="nothing")
