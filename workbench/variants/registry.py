"""The kinds of model. Nothing else outside a kind's own folder names it."""

from collections.abc import Iterable

from workbench.learning.atoms import Atoms
from workbench.transforms.options import Option, Values
from workbench.trees.structures import Structure
from workbench.variants.kinds import Kind, Preset, Wrapper, imported, module_of

# Where each kind is defined. The first is the default.
KINDS = {
    "pcfg": "grammar.pcfg.kind:KIND",
    "collins": "grammar.collins.kind:KIND",
    "latent": "grammar.latent.kind:KIND",
    "perceptron": "grammar.anchored.kind:PERCEPTRON",
    "crf": "grammar.anchored.kind:CRF",
    "shift-reduce": "transition.shift_reduce.kind:KIND",
    "neural": "neural.span.kind:KIND",
    "seq2seq": "neural.seq2seq.kind:KIND",
    "arc-standard": "transition.arc_standard.kind:KIND",
    "eisner": "arc_factored.kind:EISNER",
    "mst": "arc_factored.kind:MST",
    "amr": "transition.amr.kind:KIND",
    "tagger": "tagging.kind:KIND",
    "right-branching": "baselines.right_branching:KIND",
    "nearest-graph": "baselines.nearest:KIND",
}
DEFAULT_KIND = next(iter(KINDS))

# Where a variant has several wrappers, the first of these is the innermost.
WRAPPERS = {
    "rerank": "wrappers.rerank.kind:WRAPPER",
    "add-functions": "wrappers.functions.kind:WRAPPER",
    "add-empty": "wrappers.empty.kind:WRAPPER",
    "raise-gaps": "wrappers.raising.kind:WRAPPER",
    "as-phrases": "wrappers.arcs.kind:WRAPPER",
    "add-morphology": "tagging.morphology.kind:WRAPPER",
}

# No item chooses this kind: it is that of a variant which is written A & B.
COMBINATION = Kind(
    "combination",
    "The tree that several models agree on most.",
    "wrappers.combination.model:Combination",
    presets={
        "best": Preset(
            "neural,epochs=8 & neural,epochs=8 & crf & latent=5,rerank",
            "The most accurate parser of phrases that was found without pretraining. Its network "
            "is written twice, and so has two votes.",
        )
    },
)

# Every kind has these. It lists one itself only to give it a place among its own.
MODEL = Option("model", "The kind of model.", Values(text="NAME"), DEFAULT_KIND)
SEED = Option("seed", "The seed of all that is random in training.", Values(0), 0)
ADD_TREES = Option(
    "add-trees", "Train on these trees too.", Values(text="PATH"), "", gives_way=True
)
ADD_WEIGHT = Option(
    "add-weight",
    "How many times each added tree counts; a share such as 0.2 repeats the others instead.",
    Values(1, is_share=True, most=100),
    1,
    needs=ADD_TREES.name,
    gives_way=True,
)
OF_EVERY_KIND = (MODEL, SEED, ADD_TREES, ADD_WEIGHT)


def kind_named(name: str) -> Kind:
    kind: Kind = imported(KINDS[name])
    return kind


def all_kinds() -> list[Kind]:
    return [kind_named(name) for name in KINDS]


def kinds_for(structure: Structure) -> list[str]:
    return [kind.name for kind in all_kinds() if kind.structure == structure]


def all_wrappers() -> list[Wrapper]:
    return list(map(imported, WRAPPERS.values()))


def all_atoms() -> list[Atoms]:
    users: list[Kind | Wrapper] = [*all_kinds(), *all_wrappers()]
    return list(dict.fromkeys(atoms for user in users for atoms in user.atoms))


def modules_of(names: Iterable[str]) -> list[str]:
    """A kind or wrapper that this version lacks has no modules."""
    defined = KINDS | WRAPPERS
    code = []
    for name in names:
        if name in defined:
            code += [defined[name], *imported(defined[name]).code]
        elif name == COMBINATION.name:
            code += COMBINATION.code
    return list(map(module_of, code))
