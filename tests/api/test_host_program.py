"""The package as a guest in another program, and as an install that is upgraded."""

import gc
import json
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

ADDED = {added}
UNUSED = {unused}

class {name}(NamedTuple):
    {fields[0]}: int
    {fields[1]}: int

@helper
def step(record):
    return record.value {sign} ADDED

RECORD = {name}(1, 10)
"""
KERNEL = """
from workbench.chart import probe_helper
from workbench.chart.compile import kernel

@kernel
def probe(record):
    return probe_helper.step(record)

def main():
    print(probe(probe_helper.RECORD))
"""
USUAL = {"name": "Record", "added": 1, "unused": 0, "sign": "+", "fields": ("value", "other")}


@pytest.fixture
def install(tmp_path):
    """Gives a function that puts in a version of a helper, and runs a kernel that uses it."""
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)

    def run(site="site", **changes):
        package = tmp_path / site / "workbench"
        if not package.exists():
            ignored = shutil.ignore_patterns("__pycache__")
            shutil.copytree(Path(workbench.__file__).parent, package, ignore=ignored)
            (package / "chart/probe.py").write_text(KERNEL)
        (package / "chart/probe_helper.py").write_text(HELPER.format(**USUAL | changes))
        command = [sys.executable, "-c", "from workbench.chart.probe import main; main()"]
        result = subprocess.run(command, cwd=package.parent, env=environment, capture_output=True)
        assert result.returncode == 0, result.stderr
        run.notices = result.stderr.decode()
        return int(result.stdout), "compiling" in run.notices

    return run


def test_an_upgrade_compiles_what_has_changed_and_no_more(install):
    assert install() == (2, True)
    assert install(site="another", unused=1) == (2, False)
    assert install(added=5) == (6, True)
    assert install(sign="-") == (0, True)
    assert install(name="Renamed") == (2, True)
    assert install(fields=("other", "value")) == (11, True)
    assert install() == (2, False)


def test_a_kernel_that_is_long_unused_is_removed(install, cache_folder):
    install()
    (old,) = cache_folder.rglob("*.nbc")
    os.utime(old, (0, 0))
    install(added=5)
    assert len(list(cache_folder.rglob("*.nbc"))) == 1 and not old.exists()


def test_a_damaged_cache_is_compiled_again(install, cache_folder):
    install()
    for damage in (lambda data: data[:50], lambda data: data[:900] + bytes(64) + data[964:]):
        (path,) = cache_folder.rglob("*.nbc")
        path.write_bytes(damage(path.read_bytes()))
        assert install() == (2, True)


def test_a_cache_that_cannot_be_written_is_reported(install, cache_folder):
    (cache_folder / "kernels").write_text("")
    assert install() == (2, True) and "cannot be kept" in install.notices


PLANNED = """
from workbench.chart.ahead.forecast import FORECAST
from workbench.chart.probe import probe, probe_helper

FORECAST.expect(["probing"], threads=2)
print(probe(probe_helper.RECORD), sum(probe.stats.cache_misses.values()))
"""
PLANS = {
    "plans": {"probing": ["probe"]},
    "kernels": {"probe": ["chart.probe:probe", ["Record"], []]},
    "records": {"Record": ["chart.probe_helper:Record", "int64", "int64"]},
}


@pytest.mark.parametrize(("compiler_works", "compiled_here"), [(True, 0), (False, 1)])
def test_workers_compile_a_planned_kernel(install, tmp_path, compiler_works, compiled_here):
    install()
    package = tmp_path / "site/workbench"
    (package / "chart/probe_helper.py").write_text(HELPER.format(**USUAL | {"added": 5}))
    (package / "chart/ahead/plans.json").write_text(json.dumps(PLANS))
    if not compiler_works:
        (package / "chart/ahead/compiler.py").write_text("raise ImportError")
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path / "empty")}
    command = [sys.executable, "-B", "-c", PLANNED]
    output = subprocess.check_output(command, cwd=package.parent, env=environment, text=True)
    assert output.split() == ["6", str(compiled_here)]
