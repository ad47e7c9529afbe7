"""A variant taken apart into steps, to show what each does to a tree."""

import math
from collections.abc import Iterator

from workbench.transforms.settings import grammar_settings, item_text
from workbench.transforms.transform import Transform
from workbench.trees.tree import Tree


def steps(transform: Transform, tree: Tree) -> Iterator[tuple[str, Tree]]:
    """Each step's name and result. The last is the tree as the grammar sees it."""
    settings = transform.settings
    so_far = grammar_settings({}, settings.own).only([])
    yield "cleaned", transform.with_settings(so_far).annotate(tree)
    for name, setting in settings.changed.items():
        if settings.options[name].annotation or name == "v-min":
            so_far = so_far.with_values({name: setting})
            annotated = transform.with_settings(so_far).annotate(tree)
            yield f"annotated: {item_text(name, setting)}", annotated
    unmarkovized = settings.with_values({"h": math.inf, "h-min": 1})
    binarized = transform.with_settings(unmarkovized).apply(tree)
    yield f"binarized: binarize={settings['binarize']}", binarized
    if settings["h"] != math.inf:
        yield f"Markovized: h={settings['h']}", transform.apply(tree)
