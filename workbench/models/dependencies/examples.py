"""The dependency trees that a parser learns from."""

from workbench.models.interface import MAX_TOKENS
from workbench.models.training_data import TrainingData
from workbench.problems import WorkbenchError, counted, excerpt, notice
from workbench.trees.dependencies import DependencyTree, as_dependencies, has_sound_heads


def training_trees(data: TrainingData) -> list[DependencyTree]:
    """Bracketed trees give those that scoring would find in them."""
    return data.remembered("dependency trees", None, lambda: _usable(data))


def _usable(data: TrainingData) -> list[DependencyTree]:
    trees = [as_dependencies(tree, data.heads) for tree in data.trees]
    left_out: dict[str, list[DependencyTree]] = {}
    kept = []
    for tree in trees:
        if len(tree.tokens) > MAX_TOKENS:
            left_out.setdefault(f"over {MAX_TOKENS} tokens", []).append(tree)
        elif not has_sound_heads(tree.tokens):
            reason = "a cycle or a word without a head (`workbench stats --check` lists those)"
            left_out.setdefault(reason, []).append(tree)
        else:
            kept.append(tree)
    if not kept:
        raise WorkbenchError(f"every training sentence has {' or '.join(left_out)}")
    for reason, some in left_out.items():
        notice(
            f"left {counted(len(some), 'sentence')} out of training, for having {reason}; "
            f"the first is '{excerpt(' '.join(some[0].words()), 40)}'"
        )
    return kept
