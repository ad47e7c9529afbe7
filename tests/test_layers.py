import ast

from helpers import REPOSITORY

LAYERS = ["trees", "transforms", "chart", "models", "scoring", "experiments", "reporting", "cli"]


def test_a_folder_imports_only_from_those_above_it():
    for rank, layer in enumerate(LAYERS):
        allowed = [layer] if layer == "chart" else LAYERS[: rank + 1]
        for path in (REPOSITORY / "workbench" / layer).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_text("utf-8")))
            modules = [node.module.split(".") for node in nodes if isinstance(node, ast.ImportFrom)]
            used = {parts[1] for parts in modules if parts[0] == "workbench" and parts[1:]}
            assert used & {*LAYERS} <= {*allowed}, path
