import gc
import os
from pathlib import Path

import pytest
from helpers import REPOSITORY, SAMPLE
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from workbench.cli.main import app
from workbench.corpora.loading import read_corpus
from workbench.problems import notices

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("WORKBENCH_EXAMPLES", 100)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# Each test has a cache of its own, but all share the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(REPOSITORY / "build"))
# As the command does: a treebank is a million objects, and none of them is in a cycle.
gc.set_threshold(50_000, 20, 100)


@pytest.fixture(autouse=True)
def cache_folder(tmp_path_factory, monkeypatch):
    """No test may touch the user's own cache."""
    folder = tmp_path_factory.mktemp("cache")
    monkeypatch.setenv("WORKBENCH_CACHE", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    """The folder of real treebanks and reference outputs (see docs/development.md)."""
    if not os.environ.get("WORKBENCH_DATA"):
        pytest.skip("WORKBENCH_DATA is not set")
    return Path(os.environ["WORKBENCH_DATA"])


@pytest.fixture(scope="session")
def craft_train(data):
    return read_corpus([data / "craft/train"])


@pytest.fixture(scope="session")
def run():
    """Runs a command, checks its exit status, and lets any traceback through."""

    def invoke(*arguments, stdin=None, status=0, columns=80):
        environment = {"COLUMNS": str(columns)}
        try:
            result = CliRunner().invoke(
                app, list(map(str, arguments)), stdin, environment, catch_exceptions=False
            )
        finally:
            notices.handlers = []
        assert result.exit_code == status, result.stderr
        return result

    return invoke


@pytest.fixture(scope="session")
def model_file(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "sample.model"
    run("extract", SAMPLE / "train", "--variant", "v=2,h=1", "-o", path)
    return path


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.mrg"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever reads a real treebank is slow."""
    for item in items:
        if "data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)
