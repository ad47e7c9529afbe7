"""The span parser's options."""

from dataclasses import replace

from workbench.learning.networks.options import NETWORK_OPTIONS
from workbench.learning.options import EPOCHS
from workbench.transforms.options import Option, Values
from workbench.variants.decoders import DECODE
from workbench.variants.kinds import Kind
from workbench.variants.registry import MODEL

LOSS = Option(
    "loss",
    "In the neural model: a CRF over trees, a margin between them, or a softmax for each span.",
    Values(words=("crf", "margin", "local")),
    "crf",
)


KIND = Kind(
    "neural",
    "A network scores each labelled span, and CKY finds the best tree.",
    "neural.span.model:SpanParser",
    options=(
        MODEL,
        *NETWORK_OPTIONS,
        LOSS,
        EPOCHS,
        replace(DECODE, values=Values(words=("max-brackets", "viterbi"))),
    ),
    is_iterative=True,
)
