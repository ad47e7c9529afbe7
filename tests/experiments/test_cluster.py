"""A real Dask scheduler and two worker processes, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time

import pytest
from helpers import REPOSITORY, STORED, repeatable
from toy_dependencies import write_treebank

from workbench.problems import WorkbenchError

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The scheduler's address, a client, and the workers' processes."""
    folder = tmp_path_factory.mktemp("cluster")
    environment = {**os.environ, "WORKBENCH_CACHE": str(folder)}
    processes, listing = [], folder / "scheduler.json"

    def start(role, *options):
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        command = [sys.executable, "-m", "dask", role, *options, *loopback]
        processes.append(
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port", "0", "--scheduler-file", listing)
        for _ in range(2):
            start("worker", "--scheduler-file", listing, "--no-nanny", "--nthreads", "1")
        with distributed.Client(scheduler_file=listing, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            yield json.loads(listing.read_text())["address"], client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


EXPERIMENT = (
    *("ablate", "--folds", 2, "--seeds", 2, "--splits", STORED / "splits-1.toml"),
    *(
        "--variant",
        "v=2,of-pp,nouns",
        "--variant",
        "latent=1,iterations=5",
        "--variant",
        "right-branching",
        "--variant",
        "crf,epochs=1,prefixes,no-lexicon",
        "--variant",
        "h=1,rerank,rerank-folds=2,rerank-lists=5,rerank-epochs=1",
        "--variant",
        "latent=1,iterations=5 & right-branching & h=0",
        "--features",
        STORED / "features-1.toml",
        "--grid",
        "v=1,2 h=0,1",
    ),
)


@pytest.mark.slow
def test_dependencies_travel_whole(run, cluster, tmp_path):
    experiment = "ablate", write_treebank(tmp_path / "toy"), "--variant", "mst", "--gold-tags"
    run(*experiment, "--out", tmp_path / "local")
    run(*experiment, "--out", tmp_path / "remote", "--scheduler", cluster[0])
    assert repeatable(tmp_path / "remote") == repeatable(tmp_path / "local")


@pytest.mark.slow
def test_an_encoders_folder_reaches_workers_that_cannot_see_it(run, cluster, tmp_path, monkeypatch):
    """The workers run in another folder, so they find nothing at the relative path."""
    pytest.importorskip("transformers")
    monkeypatch.syspath_prepend(REPOSITORY / "tests/models")
    from test_pretrained import make_encoder

    monkeypatch.chdir(tmp_path)
    make_encoder(tmp_path / "encoder")
    experiment = "ablate", "--variant", "neural,size=16,epochs=1,pretrained=./encoder"
    run(*experiment, "--out", "local")
    run(*experiment, "--out", "remote", "--scheduler", cluster[0])
    local, remote = (next(tmp_path.glob(f"{name}/models/*.model")) for name in ("local", "remote"))
    assert local.read_bytes() == remote.read_bytes()


@pytest.mark.slow
@pytest.mark.parametrize("kill", [False, True])
def test_results_equal_the_local_ones(run, cluster, tmp_path, monkeypatch, kill):
    address, client, workers = cluster
    monkeypatch.setattr("workbench.experiments.cluster.SHARD", 40)
    run(*EXPERIMENT, "--out", tmp_path / "local")
    left_to_do = []

    def kill_midway():
        deadline = time.monotonic() + 120
        while not list(tmp_path.glob("remote/work/*.gz")) and time.monotonic() < deadline:
            time.sleep(0.002)
        workers[0].kill()
        left_to_do.append(14 - len(list(tmp_path.glob("remote/work/*.gz"))))

    if kill:
        threading.Thread(target=kill_midway).start()
    run(*EXPERIMENT, "--out", tmp_path / "remote", "--scheduler", address)
    assert repeatable(tmp_path / "remote") == repeatable(tmp_path / "local")
    assert not kill or (left_to_do[0] > 0 and len(client.nthreads()) == 1)


def test_a_worker_with_another_version_is_refused():
    from workbench.experiments.cluster import _train

    with pytest.raises(WorkbenchError, match="another version"):
        _train(("pcfg", "another digest"), b"", "", "", {})


def test_an_unreachable_scheduler_gets_a_clear_error(run, monkeypatch):
    monkeypatch.setattr("workbench.experiments.cluster.CONNECT_SECONDS", 1)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        (line,) = run("ablate", "--scheduler", address, status=1).stderr.splitlines()
    assert line.startswith(f"error: cannot reach a Dask scheduler at {address}")
