"""The shape of the code: who may import whom, and who may name a kind of model."""

import ast
import re
from collections import defaultdict
from graphlib import TopologicalSorter

import pytest
from helpers import REPOSITORY

from workbench.source_code import dependencies
from workbench.variants.kinds import module_of
from workbench.variants.registry import KINDS, WRAPPERS, kind_named, modules_of

LAYERS = [
    "trees",
    "formats",
    "corpora",
    "transforms",
    "chart",
    "scoring",
    "learning",
    "variants",
    "models",
    "tasks",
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
    ("workbench.models.grammar.collins.kind", "with-pcfg"),
    ("workbench.models.grammar.collins.model", "with-pcfg"),
    # Here it is an extra, and a value of scorer=.
    ("workbench.learning.networks.options", "neural"),
    ("workbench.learning.networks.options", "scorer=neural"),
    # Here it is a value of loss=.
    ("workbench.models.neural.span.kind", "crf"),
    ("workbench.models.neural.span.losses", "crf"),
    # Here it is the steps of any tree.
    ("workbench.cli.chart", "--shift-reduce"),
    # Here it is the ending of a file of graphs.
    ("workbench.trees.structures", "amr"),
    ("workbench.corpora.run_files", "gold.amr"),
    # Here it is the usual concept of a graph that says nothing.
    ("workbench.formats.graphs", "amr-empty"),
    # Here it is a conflict between two actions.
    ("workbench.models.grammar.written.recognizer", "shift-reduce"),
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
    home = module_of((KINDS | WRAPPERS)[kind]).removesuffix(".kind")
    for module in MODULES.keys() - {"workbench.variants.registry"}:
        if not module.startswith(home):
            names = (text for text in texts(module) if not re.fullmatch(r"[\w.]+:\w+", text))
            assert {(module, text) for text in names if kind in text} <= NOT_THE_MODEL


FAMILIES = {
    "baselines": set(),
    "tagging": set(),
    "segmenting": set(),
    "neural": set(),
    "grammar": {"tagging"},
    "dependencies": {"tagging", "neural"},
    "arc_factored": {"tagging", "neural", "dependencies"},
    "transition": {"tagging", "neural", "dependencies"},
    "wrappers": {"tagging", "dependencies", "arc_factored"},
}


def folder_in(package, module):
    """The folder of the package that the module is in, or None."""
    rest = module.removeprefix(f"{package}.").split(".")
    return rest[0] if module.startswith(f"{package}.") and len(rest) > 1 else None


def folders_used(package):
    used = defaultdict(set)
    for module in MODULES:
        if folder := folder_in(package, module):
            used[folder] |= {folder_in(package, each) for each in imports(module)} - {None, folder}
    return used


def test_a_family_of_models_uses_only_those_that_it_builds_on():
    used = folders_used("workbench.models")
    assert used.keys() == FAMILIES.keys()
    for family, others in used.items():
        assert others <= FAMILIES[family], family


@pytest.mark.parametrize(
    ("family", "shared"),
    [
        ("grammar", {"shared"}),
        ("transition", set()),
        ("neural", set()),
        ("wrappers", {"restoring"}),
    ],
)
def test_no_kind_imports_another_of_its_family(family, shared):
    for kind, others in folders_used(f"workbench.models.{family}").items():
        assert others <= shared, kind


@pytest.mark.parametrize("kind", KINDS)
def test_a_finished_job_depends_on_its_model_and_on_no_command_or_report(kind):
    used = dependencies(*modules_of([kind]), "workbench.experiments.jobs")
    assert module_of(kind_named(kind).model) in used
    assert max(map(rank, used)) == LAYERS.index("experiments")


TEST_OF_TASK = re.compile(
    r"isinstance\(.*\b(Arc|Bracket|Dependency|Graph)[A-Z]|(==|!=| is| is not| in) \(?(PHRASES|TAGS|"
    r"DEPENDENCIES|GRAPHS|GOLD)\b|\.(uses_head_rules|has_lists)"
)


def test_few_lines_test_which_task_they_are_in():
    paths = (REPOSITORY / "workbench").rglob("*.py")
    lines = [line for path in paths for line in path.read_text("utf-8").splitlines()]
    tests = [line.strip() for line in lines if TEST_OF_TASK.search(line)]
    assert 0 < len(tests) <= 20, tests
