"""The parser's options."""

from dataclasses import replace

from workbench.learning.networks.options import NETWORK_OPTIONS
from workbench.learning.options import BEAM, EPOCHS
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

KIND = Kind(
    "seq2seq",
    "A network with attention writes the tree, a bracket or word at a time.",
    "neural.seq2seq.model:Seq2Seq",
    options=(MODEL, *NETWORK_OPTIONS, replace(BEAM, default=4), EPOCHS),
    is_iterative=True,
)
