"""Encoders from a mock of the Hugging Face hub, which listens on loopback."""

import hashlib
import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

pytest.importorskip("torch")
pytest.importorskip("transformers")
from test_pretrained import TREE, make_encoder

pytestmark = pytest.mark.slow


class Hub(BaseHTTPRequestHandler):
    """It serves the server's `folder` as any model, but refuses the files in its `limited`."""

    def do_HEAD(self):
        self.server.requests.append(f"{self.command} {self.path}")
        name = self.path.partition("?")[0].rpartition("/")[2]
        path = self.server.folder / name
        content = path.read_bytes() if "/resolve/" in self.path and path.is_file() else None
        if self.server.limited(name):
            self.send_response(429)
            self.send_header("Retry-After", "300")
            self.send_header("RateLimit", '"api";r=0;t=300')
            content = b""
        elif content is None:
            self.send_response(404)
            self.send_header("X-Error-Code", "EntryNotFound")
            content = b""
        else:
            self.send_response(200)
            self.send_header("ETag", f'"{hashlib.sha1(content).hexdigest()}"')
        self.send_header("X-Repo-Commit", "a" * 40)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content)

    do_GET = do_POST = do_HEAD

    def log_message(self, *_):
        pass


@pytest.fixture
def hub(tmp_path):
    with ThreadingHTTPServer(("127.0.0.1", 0), Hub) as server:
        server.folder = make_encoder(tmp_path / "served")
        server.requests = []
        server.limited = lambda name: False
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def ablate(hub, tmp_path):
    """In a process of its own, since the library reads its settings as it is imported."""
    (tmp_path / "trees").write_text(TREE * 5)
    environment = {
        **{name: value for name, value in os.environ.items() if not name.startswith("HF_")},
        "HF_ENDPOINT": f"http://127.0.0.1:{hub.server_port}",
        "HF_HOME": str(tmp_path / "home"),
        "HF_HUB_DISABLE_TELEMETRY": "1",
        "NO_PROXY": "127.0.0.1",
    }
    line = [sys.executable, "-m", "workbench", "ablate", "--train", "trees", "--test", "trees"]
    line += ["--variant", "right-branching", "--variant", "neural,size=16,epochs=1,pretrained=a/b"]
    place = {"cwd": tmp_path, "env": environment, "timeout": 90}
    return lambda *more: subprocess.run([*line, *more], capture_output=True, text=True, **place)


def test_a_model_without_safetensors_is_refused_before_any_training(hub, ablate, tmp_path):
    (hub.folder / "model.safetensors").rename(hub.folder / "pytorch_model.bin")
    result = ablate("--out", "run")
    assert result.returncode == 1 and "has no model.safetensors" in result.stderr
    assert not list(tmp_path.glob("run/work/*"))
    assert all(request.startswith("HEAD /a/b/resolve/main/") for request in hub.requests)


@pytest.mark.parametrize("names", ["any", "config.json"])
def test_too_many_requests_are_reported_at_once(hub, ablate, names):
    hub.limited = lambda name: names in ("any", name)
    result = ablate()
    assert result.returncode == 1 and "too many requests (HTTP 429)" in result.stderr


def test_a_model_is_fetched_and_its_copy_serves_when_the_hub_does_not(hub, ablate):
    assert ablate().returncode == 0
    hub.limited = lambda name: True
    result = ablate()
    assert result.returncode == 0 and "using the cached copy" in result.stderr
