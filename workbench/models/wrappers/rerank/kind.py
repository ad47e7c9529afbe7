"""The reranker's options, and what its features can look at."""

from workbench.learning.atoms import built_in_groups
from workbench.learning.options import MOST_EPOCHS
from workbench.models.tagging import atoms as tagging
from workbench.models.wrappers.rerank.atoms import ATOMS
from workbench.transforms.options import Option, Values
from workbench.trees.structures import PHRASES, TAGS
from workbench.variants.kinds import Wrapper

_NAME = "rerank"
_OPTIONS = (
    Option(_NAME, "Choose by features among a model's best trees, if it can list several."),
    Option(
        "rerank-lists",
        "In rerank: the trees to choose among. Default 50.",
        Values(2, most=500),
        50,
        needs=_NAME,
    ),
    Option(
        "rerank-folds",
        "In rerank: the models that make its training lists, each for its own fold. Default 5.",
        Values(2, most=100),
        5,
        needs=_NAME,
    ),
    Option(
        "rerank-epochs",
        "In rerank: the most passes.",
        Values(1, most=1000),
        MOST_EPOCHS,
        needs=_NAME,
    ),
    *built_in_groups(__file__, needs=_NAME),
)


WRAPPER = Wrapper(
    "wrappers.rerank.model:Reranker", _OPTIONS, [ATOMS, tagging.ATOMS], wraps=(PHRASES, TAGS)
)
