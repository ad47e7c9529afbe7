"""What is different on Windows, simulated."""

import errno
import io
import os
import sys
import time
import tomllib
from pathlib import Path

import pytest
from helpers import REPOSITORY, SAMPLE
from packaging.requirements import Requirement

import workbench


def contents(folder):
    paths = (path for path in folder.rglob("*") if path.is_file() and path.parent.name != "work")
    return {path: path.read_bytes() for path in paths if path.name != ".workbench-files.json"}


def denied(path):
    return PermissionError(errno.EACCES, "Access is denied", str(path))


def test_a_file_that_cannot_be_replaced_leaves_the_run_whole(run, tmp_path, monkeypatch):
    run("ablate", "--variant", "h=0", "--out", tmp_path)
    before = contents(tmp_path)
    replace = os.replace

    def replace_unless_open(source, target):
        if Path(target).name == "results.csv":
            raise denied(source)
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace_unless_open)
        message = run("ablate", "--variant", "h=1", "--out", tmp_path, status=1).stderr
    assert f"error: {tmp_path / 'results.csv'}: cannot write" in message and "close it" in message
    assert contents(tmp_path) == before
    run("errors", tmp_path)
    assert "had finished before" in run("ablate", "--variant", "h=1", "--out", tmp_path).stderr


def test_a_file_that_is_open_elsewhere_is_found_before_training(run, tmp_path, monkeypatch):
    run("ablate", "--variant", "h=0", "--out", tmp_path)
    real_open = Path.open

    def open_unless_locked(path, mode="r", *arguments, **options):
        if path.name == "results.csv" and mode not in ("r", "rb"):
            raise denied(path)
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", open_unless_locked)
    monkeypatch.setattr("workbench.experiments.jobs.train_timed", lambda *_: pytest.fail("trained"))
    assert "results.csv" in run("ablate", "--variant", "h=1", "--out", tmp_path, status=1).stderr


def test_work_between_two_ticks_of_the_cpu_clock_takes_the_time_on_the_wall(monkeypatch):
    """Here the wall clock moves by a millisecond whenever it is read."""
    readings = iter(range(10**9))
    monkeypatch.setattr(time, "thread_time", lambda: 0.0)
    monkeypatch.setattr(time, "perf_counter", lambda: next(readings) / 1000)
    (speed,) = workbench.ablate(variants=["right-branching"], jobs=1)["sentences_per_second"]
    assert speed == pytest.approx(60 / 0.001)


def test_a_drive_without_inodes(run, file, tmp_path, monkeypatch):
    real_stat = os.stat

    def stat(*arguments, **options):
        status = real_stat(*arguments, **options)
        return os.stat_result((status[0], 0, *status[2:]))

    trees = file("(S (N a))")
    monkeypatch.setattr(os, "stat", stat)
    for _ in range(2):
        run("transform", trees, "-o", tmp_path / "out.mrg")
    assert "is an input" in run("transform", trees, "-o", trees, "--force", status=1).stderr


def test_standard_output_has_plain_line_ends(monkeypatch):
    from workbench.cli.main import main
    from workbench.problems import notices

    written = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(written, newline="\r\n"))
    monkeypatch.setattr(sys, "argv", ["workbench", "transform", str(SAMPLE), "--to", "conllu"])
    monkeypatch.setattr(notices, "handlers", [])
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    with pytest.raises(SystemExit):
        main()
    assert b"\n" in written.getvalue() and b"\r" not in written.getvalue()


def test_numpy_has_wide_integers():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text("utf-8"))["project"]
    on_windows = [
        requirement.specifier
        for requirement in map(Requirement, project["dependencies"])
        if requirement.name == "numpy"
        and (not requirement.marker or requirement.marker.evaluate({"sys_platform": "win32"}))
    ]
    assert not all("1.26.4" in allowed for allowed in on_windows)
