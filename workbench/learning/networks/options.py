"""The options of every network. They are read to parse any variant, so without PyTorch."""

from dataclasses import replace
from importlib.util import find_spec

from workbench.problems import WorkbenchError
from workbench.transforms.options import Option, Values
from workbench.transforms.settings import Settings

ENCODER = Option(
    "encoder",
    "In a network: what gives each word its context. Default lstm.",
    Values(words=("lstm", "transformer", "window")),
    "lstm",
)
SIZE = Option(
    "size",
    "In a network: the width of its layers. Default 192, or 256 for dependencies.",
    Values(words=("16", "32", "64", "128", "192", "256", "512", "1024")),
    "192",
)
PRETRAINED = Option(
    "pretrained",
    "In a network: a Hugging Face encoder to fine-tune, by its folder or its name on the hub.",
    Values(text="PATH"),
    "",
    may_be_a_folder=True,
)
NETWORK_OPTIONS = (ENCODER, SIZE, PRETRAINED)

# For a kind whose decisions either features or a network can score.
BY_FEATURES = "scorer=linear"
BY_NETWORK = "scorer=neural"
SCORER_OPTIONS = (
    Option(
        "scorer",
        "What scores a parser's decisions: features, or a network. Default linear.",
        Values(words=("linear", "neural")),
        "linear",
    ),
    *(replace(option, needs=BY_NETWORK) for option in NETWORK_OPTIONS),
)

_PACKAGES = {"neural": ("torch", "safetensors"), "pretrained": ("transformers", "tokenizers")}


def has_network(settings: Settings) -> bool:
    option = settings.options.get(ENCODER.name)
    if option is None or option.definition:  # a user's own split may have that name
        return False
    return settings.has(option.needs)


def check_installed(settings: Settings) -> None:
    extras = ["pretrained", "neural"] if settings["pretrained"] else ["neural"]
    missing = [name for extra in extras for name in _PACKAGES[extra] if not find_spec(name)]
    if missing:
        raise WorkbenchError(
            f'this model needs {missing[0]}: install the extra, as in pip install ".[{extras[0]}]"'
        )
