"""The kinds of model. Nothing else outside a kind's own folder names it."""

from importlib import import_module

from workbench.models.interface import Kind
from workbench.transforms.options import Option, Values

# Each kind's module, which has it as KIND. The first is the default.
KINDS = {
    "pcfg": "workbench.models.pcfg.kind",
    "collins": "workbench.models.collins.kind",
    "latent": "workbench.models.latent.kind",
    "right-branching": "workbench.models.right_branching",
}
DEFAULT_KIND = next(iter(KINDS))

# Every kind has these two. It lists them itself only to give them a place among its own.
MODEL = Option("model", "The kind of model.", Values(text="NAME"), DEFAULT_KIND)
SEED = Option("seed", "The seed of all that is random in training.", Values(0), 0)


def kind_named(name: str) -> Kind:
    kind: Kind = import_module(KINDS[name]).KIND
    return kind


def all_kinds() -> list[Kind]:
    return [kind_named(name) for name in KINDS]
