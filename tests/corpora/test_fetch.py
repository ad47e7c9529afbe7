import hashlib
import json
import threading
import time
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from helpers import SAMPLE

import workbench
from workbench.corpora.catalog import RemoteFile, catalog
from workbench.corpora.loading import read_corpus

FILES = {
    "/trees/a.mrg": (SAMPLE / "train/news.mrg").read_bytes(),
    "/trees/b.mrg": (SAMPLE / "dev/mixed.mrg").read_bytes(),
}


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        faults = self.server.faults.get(self.path)
        fault, body = faults.pop() if faults else None, self.server.files[self.path]
        self.send_response(fault if isinstance(fault, int) else 200)
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write({"truncated": body[:99], "altered": body.swapcase()}.get(fault, body))

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    server = HTTPServer(("127.0.0.1", 0), Mirror)
    server.files, server.faults, server.requests = FILES, {}, []
    server.retry_after = None
    server.url = f"http://127.0.0.1:{server.server_port}"
    files = [
        RemoteFile(split, path[1:], hashlib.sha256(body).hexdigest())
        for split, (path, body) in zip(("train", "dev"), FILES.items(), strict=True)
    ]
    toy = catalog()["craft"]._replace(name="toy", source=server.url, files=files)
    monkeypatch.setitem(catalog(), "toy", toy)
    monkeypatch.setattr("workbench.corpora.fetch.RETRY_PAUSES", (0, 0))
    monkeypatch.setenv("WORKBENCH_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    yield server
    server.shutdown()
    server.server_close()


def test_fetch_then_ablate(run, mirror):
    assert "run `workbench fetch toy`" in run("ablate", "toy", status=1).stderr
    assert "CC BY 3.0" in run("fetch", "toy").stdout
    assert (
        json.loads(run("ablate", "toy", "--variant", "plain", "--json").stdout)["train"]["trees"]
        == 48
    )


def test_a_second_run_gets_only_what_is_missing_or_altered(run, mirror, tmp_path):
    run("fetch", "toy")
    (tmp_path / "toy/dev/b.mrg").write_text("(S (N edited))")
    run("stats", "toy:dev", status=1)
    run("fetch", "toy")
    assert mirror.requests == [*FILES, "/trees/b.mrg"]


@pytest.mark.parametrize("fault", ["truncated", "altered", 503])
def test_a_passing_fault_is_retried(run, mirror, tmp_path, fault):
    mirror.faults = {"/trees/a.mrg": [fault] * 2}
    run("fetch", "toy")
    assert (tmp_path / "toy/train/a.mrg").read_bytes() == FILES["/trees/a.mrg"]


@pytest.mark.parametrize(
    ("fault", "cause"), [("truncated", "cut short"), ("altered", "checksum"), (404, "404")]
)
def test_a_lasting_fault_leaves_no_bad_file(run, mirror, tmp_path, fault, cause):
    mirror.faults = {"/trees/a.mrg": [fault] * 9}
    assert cause in run("fetch", "toy", status=1).stderr
    assert [path.name for path in tmp_path.rglob("*") if path.is_file()] == ["b.mrg"]


@pytest.mark.parametrize(
    ("status", "retry_after", "wait"),
    [
        (429, "90", "Wait 90 seconds"),
        (429, None, "Wait a few minutes"),
        (429, "soon", "Wait a few minutes"),
        (503, "3600", "Wait 60 minutes"),
        (429, "date", "Wait 10 minutes"),
    ],
)
def test_a_server_that_asks_for_a_pause_gets_one(run, mirror, status, retry_after, wait):
    mirror.faults = {"/trees/a.mrg": [status] * 9}
    mirror.retry_after = retry_after
    if retry_after == "date":
        mirror.retry_after = formatdate(time.time() + 599, usegmt=True)
    assert wait in run("fetch", "toy", status=1).stderr
    assert mirror.requests == ["/trees/a.mrg"]


def test_an_unreachable_mirror(run, mirror):
    mirror.shutdown()
    mirror.server_close()
    assert "cannot reach" in run("fetch", "toy", status=1).stderr


@pytest.mark.parametrize(("name", "trees"), [("craft", 2780), ("gum", 1575), ("gum-ud", 1575)])
def test_the_catalogs_sums_are_those_of_the_real_files(run, mirror, data, name, trees):
    mirror.files = {
        f"/{file.path}": (data / name / file.split / file.path.rpartition("/")[2]).read_bytes()
        for file in catalog()[name].files
        if file.split != "test"
    }
    for split in ("train", "dev"):
        run("fetch", f"{name}:{split}", "--mirror", mirror.url)
    assert len(read_corpus([f"{name}:dev"])) == trees


def test_nltks_sample_is_found_where_it_is_installed(run, file, tmp_path, monkeypatch):
    monkeypatch.setattr("nltk.data.path", [str(tmp_path)])
    assert "not installed" in run("transform", "nltk:treebank", status=1).stderr
    file("( (S (N a)) )", "corpora/treebank/combined/wsj_0001.mrg")
    assert run("transform", "nltk:treebank").stdout == "(ROOT (S (N a)))\n"


def test_python_fetches_too(mirror, tmp_path):
    assert workbench.fetch("toy:dev") == tmp_path / "toy"
    assert len(mirror.requests) == 1 and workbench.read_trees("toy:dev")
