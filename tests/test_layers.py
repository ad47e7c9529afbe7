"""The shape of the code: who may import whom, and who may name a kind of model."""

import ast
from graphlib import TopologicalSorter

import pytest
from helpers import REPOSITORY

from workbench.models.registry import KINDS, WRAPPERS
from workbench.source_code import dependencies

LAYERS = [
    "trees",
    "formats",
    "corpora",
    "transforms",
    "chart",
    "learning",
    "scoring",
    "models",
    "experiments",
    "reporting",
    "api",
    "cli",
]
MODULES = {
    ".".join(path.relative_to(REPOSITORY).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in (REPOSITORY / "workbench").rglob("*.py")
    if not path.name.startswith("__")
}
# Here the word is the man's name for a set of punctuation tags and for a file of head rules.
NOT_THE_MODEL = {
    ("workbench.scoring.brackets.parseval", "collins"),
    ("workbench.corpora.run_files", "collins"),
    ("workbench.trees.heads", "collins.heads"),
    # And here it is in the name of another kind's option.
    ("workbench.models.collins.kind", "with-pcfg"),
    ("workbench.models.collins.model", "with-pcfg"),
    # Here it is an extra, and a value of scorer=.
    ("workbench.learning.networks.options", "neural"),
    ("workbench.learning.networks.options", "scorer=neural"),
    # Here it is a value of loss=.
    ("workbench.models.neural.kind", "crf"),
    ("workbench.models.neural.losses", "crf"),
    # Here it is the steps of any tree.
    ("workbench.cli.chart", "--shift-reduce"),
}


def imports(module):
    """Also those inside functions, and those for type checking alone."""
    names = set()
    for node in ast.walk(MODULES[module]):
        if isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
        elif isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
    return names & MODULES.keys()


def rank(module):
    """The modules outside any folder are under all of them."""
    folder = module.split(".")[1]
    return LAYERS.index(folder) if folder in LAYERS else -1


def test_every_folder_is_a_layer():
    assert {module.split(".")[1] for module in MODULES if module.count(".") > 1} == {*LAYERS}


def test_a_folder_imports_only_from_those_above_it():
    upward = [(user, used) for user in MODULES for used in imports(user) if rank(used) > rank(user)]
    assert upward == []


def test_there_is_no_import_circle():
    order = TopologicalSorter({module: imports(module) for module in MODULES}).static_order()
    assert {*order} == MODULES.keys()


def test_digests_of_the_source_follow_every_import():
    for module in MODULES:
        assert imports(module) <= dependencies(module)


def texts(module):
    """Its strings, without docstrings."""
    nodes = list(ast.walk(MODULES[module]))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = [node for node in nodes if isinstance(node, ast.Constant)]
    return [n.value for n in constants if isinstance(n.value, str) and n not in docstrings]


@pytest.mark.parametrize("kind", KINDS | WRAPPERS)
def test_only_the_registry_names_a_kind_outside_its_folder(kind):
    home = (KINDS | WRAPPERS)[kind].removesuffix(".kind").removesuffix(".wrapper")
    for module in MODULES.keys() - {"workbench.models.registry"}:
        if not module.startswith(home):
            assert not [used for used in imports(module) if used.startswith(home)], module
            naming = {(module, text) for text in texts(module) if kind in text}
            assert naming <= NOT_THE_MODEL


@pytest.mark.parametrize("kind", KINDS)
def test_a_finished_job_depends_on_no_command_or_report(kind):
    used = dependencies(KINDS[kind], "workbench.experiments.jobs")
    assert max(map(rank, used)) == LAYERS.index("experiments")
