"""A variant taken apart into steps, to show what each does to a tree."""

import math
from collections.abc import Iterator

from workbench.transforms.items import Setting
from workbench.transforms.transform import Transform
from workbench.transforms.variant import Variant, item_text
from workbench.trees.tree import Tree


def steps(transform: Transform, tree: Tree) -> Iterator[tuple[str, Tree]]:
    """Each step's name and result. The last is the tree as the grammar sees it."""
    variant = transform.variant
    so_far: dict[str, Setting] = {}

    def result(binary: bool) -> Tree:
        return transform.with_variant(Variant("", dict(so_far), variant.own)).apply(tree, binary)

    yield "cleaned", result(False)
    for name, setting in variant.settings.items():
        if variant.item(name).annotation or name == "v-min":
            so_far[name] = setting
            yield f"annotated: {item_text(name, setting)}", result(False)
    so_far |= {
        name: setting for name, setting in variant.settings.items() if name not in ("h", "h-min")
    }
    yield f"binarized: binarize={variant['binarize']}", result(True)
    if variant["h"] != math.inf:
        yield f"Markovized: h={variant['h']}", transform.apply(tree)
