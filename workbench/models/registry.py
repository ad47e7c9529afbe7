"""The kinds of model. Nothing else outside a kind's own folder names it."""

from collections.abc import Iterable
from importlib import import_module

from workbench.learning.atoms import Atoms
from workbench.models.interface import Kind, Wrapper
from workbench.transforms.options import Option, Values

# Each kind's module, which has it as KIND. The first is the default.
KINDS = {
    "pcfg": "workbench.models.pcfg.kind",
    "collins": "workbench.models.collins.kind",
    "latent": "workbench.models.latent.kind",
    "perceptron": "workbench.models.perceptron",
    "crf": "workbench.models.crf",
    "shift-reduce": "workbench.models.shift_reduce.kind",
    "neural": "workbench.models.neural.kind",
    "seq2seq": "workbench.models.seq2seq.kind",
    "arc-standard": "workbench.models.arc_standard.kind",
    "eisner": "workbench.models.eisner.kind",
    "mst": "workbench.models.mst.kind",
    "tagger": "workbench.models.tagger",
    "right-branching": "workbench.models.right_branching",
}
DEFAULT_KIND = next(iter(KINDS))
# Likewise for WRAPPER. Where a variant has several, the first is the innermost.
WRAPPERS = {
    "rerank": "workbench.models.rerank.wrapper",
    "add-functions": "workbench.models.functions.wrapper",
    "add-empty": "workbench.models.empty.wrapper",
}
# The kind of a variant that is written A & B.
COMBINATION = "combination"
_MODULES = {**KINDS, **WRAPPERS, COMBINATION: "workbench.models.combination.kind"}

# Every kind has these two. It lists them itself only to give them a place among its own.
MODEL = Option("model", "The kind of model.", Values(text="NAME"), DEFAULT_KIND)
SEED = Option("seed", "The seed of all that is random in training.", Values(0), 0)


def kind_named(name: str) -> Kind:
    kind: Kind = import_module(_MODULES[name]).KIND
    return kind


def all_kinds() -> list[Kind]:
    return [kind_named(name) for name in KINDS]


def dependency_kinds() -> list[str]:
    return [kind.name for kind in all_kinds() if kind.gives_arcs]


def all_wrappers() -> list[Wrapper]:
    return [import_module(module).WRAPPER for module in WRAPPERS.values()]


def all_atoms() -> list[Atoms]:
    users: list[Kind | Wrapper] = [*all_kinds(), *all_wrappers()]
    return list(dict.fromkeys(atoms for user in users for atoms in user.atoms))


def modules_of(names: Iterable[str]) -> list[str]:
    """Of some kinds and wrappers. One that this version lacks has none."""
    return [_MODULES[name] for name in names if name in _MODULES]
