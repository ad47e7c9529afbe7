"""The tasks. A new one is added here, with its `Structure` and its `TaskView`."""

from workbench.tasks.dependencies import DependencyTask
from workbench.tasks.graphs import GraphTask
from workbench.tasks.phrases import PhraseTask, TagTask
from workbench.tasks.task import Task
from workbench.trees.structures import Structure

# The trees of each can be scored as those of the later ones. Graphs stand alone.
_TASKS = (PhraseTask(), TagTask(), DependencyTask(), GraphTask())


def task_of(*structures: Structure) -> Task:
    """For several structures, it is the task in which they can all be compared."""
    return next(task for task in reversed(_TASKS) if task.structure in structures)
