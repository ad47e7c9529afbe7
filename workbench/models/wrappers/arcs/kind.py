"""The item as-phrases, which a parser of phrases gets by itself on a dependency treebank."""

from workbench.transforms.options import Option
from workbench.trees.structures import DEPENDENCIES
from workbench.variants.kinds import Wrapper

_OPTION = Option("as-phrases", "Learn dependencies as phrases. On CoNLL files, this goes unsaid.")

WRAPPER = Wrapper("wrappers.arcs.model:AsPhrases", [_OPTION], gives=DEPENDENCIES)
