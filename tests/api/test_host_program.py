"""The package as a guest in another program, and as an install that is upgraded."""

import gc
import os
import shutil
import subprocess
import sys
import threading
import time
import weakref
from pathlib import Path

import pytest
from helpers import SAMPLE, train_on

import workbench
from workbench.corpora.loading import read_corpus
from workbench.corpora.reader import read_string
from workbench.experiments import jobs
from workbench.models.interface import Search
from workbench.models.training_data import TrainingData
from workbench.trees.heads import default_head_rules
from workbench.trees.tree import Tree
from workbench.variants.strings import parse_variant


def test_the_hosts_own_kernels_compile():
    program = (
        "import numba, workbench.chart.compile\n"
        "made = {}\n"
        "exec('def double(x): return 2 * x', made)\n"
        "print(numba.njit(made['double'])(2))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"4"


def test_what_the_host_froze_stays_frozen():
    gc.freeze()
    try:
        workbench.read_trees(SAMPLE / "dev")
        assert gc.get_freeze_count()
    finally:
        gc.unfreeze()


class Watched(Tree):
    """Unlike a Tree, it can have a weak reference."""


@pytest.mark.parametrize(
    "variant", ["km03", "collins", pytest.param("latent=1,iterations=1", marks=pytest.mark.slow)]
)
def test_a_model_lets_go_of_its_corpus(variant):
    corpus = read_corpus([SAMPLE / "dev"])
    corpus.trees = [Watched(tree.label, tree.children) for tree in corpus.trees]
    first = weakref.ref(corpus.trees[0])
    model = train_on(corpus, variant)
    del corpus
    gc.collect()
    assert first() is None and model.summary()


def test_a_task_counts_no_other_threads_time(monkeypatch):
    """Training waits while another thread works, so it has next to no CPU time of its own."""
    spent = []

    def neighbour():
        started = time.thread_time()
        sum(range(10_000_000))
        spent.append(time.thread_time() - started)

    def wait(*_):
        thread = threading.Thread(target=neighbour)
        thread.start()
        thread.join()

    monkeypatch.setattr("workbench.models.trained.train_model", wait)
    training = jobs.Training(
        parse_variant("plain"), TrainingData(read_string("(S (N a))"), default_head_rules())
    )
    assert jobs.timed_training(training, Search(jobs=1), None)[1] < spent[0] / 2


HELPER = """
from typing import NamedTuple
from workbench.chart.compile import helper

class {name}(NamedTuple):
    value: int

@helper
def step(record):
    return record.value + {added}

RECORD = {name}(1)
"""
KERNEL = """
from workbench.chart.compile import kernel
from workbench.chart.probe_helper import RECORD, step

@kernel
def probe(record):
    return step(record)

def main():
    print(probe(RECORD))
"""


@pytest.fixture
def install(tmp_path):
    """Gives a function that puts in a version of a helper, and runs a kernel that uses it."""
    package = tmp_path / "workbench"
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(workbench.__file__).parent, package, ignore=ignored)
    (package / "chart/probe.py").write_text(KERNEL)
    environment = {**os.environ, "PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(name, added):
        (package / "chart/probe_helper.py").write_text(HELPER.format(name=name, added=added))
        command = [sys.executable, "-c", "from workbench.chart.probe import main; main()"]
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True)
        assert result.returncode == 0, result.stderr
        return int(result.stdout), b"compiling" in result.stderr

    return run


def test_an_upgrade_in_place_runs_the_new_code(install, tmp_path):
    assert install("Record", 1) == (2, True)
    assert install("Record", 1) == (2, False)
    assert install("Record", 5) == (6, True)
    assert install("Renamed", 5) == (6, True)
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_damaged_cache_is_compiled_again(install, tmp_path):
    install("Record", 1)
    for damage in (lambda data: data[:50], lambda data: data[:900] + bytes(64) + data[964:]):
        for path in tmp_path.rglob("*.nb[ci]"):
            path.write_bytes(damage(path.read_bytes()))
        assert install("Record", 1) == (2, True)
