"""`ablate --watch`, and a rerun that has nothing to do."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from workbench.api import watch as watching
from workbench.experiments import running
from workbench.reporting.edits import edit_tables


def split(pattern):
    return f'[[split]]\nname = "x"\npattern = "{pattern}"\n'


class Typist:
    """It saves the next text whenever a table or an error is shown, and at last stops the watch."""

    def __init__(self, edits):
        self.edits = iter(edits)
        self.shown = []

    @contextmanager
    def progress_bar(self, stage):
        yield lambda stage, share: None

    def show(self, turn):
        self.shown.append(turn)
        path, text = next(self.edits, (None, None))
        if path is None:
            raise KeyboardInterrupt
        path.with_suffix(".new").write_text(text)
        path.with_suffix(".new").replace(path)

    show_error = show


@pytest.fixture
def trained(monkeypatch):
    names = []
    train = running.timed_training

    def counting(training, *arguments):
        names.append(training.variant.name)
        return train(training, *arguments)

    monkeypatch.setattr(running, "timed_training", counting)
    return names


def test_only_what_changed_is_trained_and_a_mistake_stops_nothing(run, file, tmp_path, trained):
    splits = file(split("PP < (IN < of)"), "s.toml")
    options = {"variants": ["h=1", "h=1,x"], "splits": [splits], "out": tmp_path / "run"}
    screen = Typist([(splits, split("PP <")), (splits, split("PP > NP"))])
    watching.watch(options, screen)
    first, mistake, last = screen.shown
    assert trained == ["h=1", "h=1,x", "h=1,x"]
    assert "s.toml:3: bad tgrep pattern" in str(mistake)
    assert last.saved == [splits] and last.ablation.parts is first.ablation.parts

    afresh = run("ablate", "--splits", splits, "--variant", "h=1", "--variant", "h=1,x", "--json")
    stored = json.loads(run("compare", tmp_path / "run", "--json").stdout)["results"]
    before, after = (turn.ablation.comparison.results[1] for turn in (first, last))
    assert before["f1"] != after["f1"] == stored[1]["f1"]
    assert after["f1"] == json.loads(afresh.stdout)["results"][1]["f1"]

    def wrong(row):
        return row["gold_brackets"] + row["test_brackets"] - 2 * row["matched_brackets"]

    classes, sentences = edit_tables(last.ablation, first.ablation)
    assert f"{after['f1'] - before['f1']:+.2f}" in classes.title and sentences.records
    assert sum(row["net"] for row in classes.records) == wrong(before) - wrong(after)


def test_head_rules_rows_and_trees_are_watched_too(run, file, trained):
    trees = file(run("transform", "sample:dev").stdout)
    heads = file("* left", "h.heads")
    keys = f'train = "{trees.name}"\ntest = "sample:dev"\nheads = "h.heads"\nvariants = '
    config = file(keys + '["head-tag"]', "e.toml")
    edits = [
        (config, keys + '["head-tag", "h=0"]'),
        (heads, "* right"),
        (trees, run("transform", "sample:train").stdout),
    ]
    screen = Typist(edits)
    watching.watch({"config": config}, screen)
    assert trained == ["head-tag", "h=0"] * 3
    scores = [turn.ablation.comparison.results[0]["f1"] for turn in screen.shown]
    assert scores[0] == scores[1] and len(set(scores)) == 3


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_ctrl_c_leaves_a_whole_folder(run, file, tmp_path):
    splits = file(split("PP < (IN < of)"), "s.toml")
    command = ["ablate", "--splits", splits, "--variant", "h=1", "--variant", "h=1,x"]
    command += ["--out", tmp_path / "run"]
    with subprocess.Popen(
        [sys.executable, "-m", "workbench", *command, "--watch"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("watching" in line for line in process.stdout)
        splits.write_text(split("PP > NP"))
        assert any("against before the edit" in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    assert process.returncode == 0

    report = tmp_path / "run/report.html"
    written = report.stat().st_ino
    assert "2 of 2 jobs had finished" in run(*command).stderr
    assert report.stat().st_ino == written


def test_a_rerun_writes_again_what_is_missing_or_has_changed(run, tmp_path):
    command = ["ablate", "--variant", "h=1", "--out", tmp_path]
    run(*command)
    (tmp_path / "report.html").unlink()
    run(*command)
    assert (tmp_path / "report.html").is_file()
    run(*command, "--name", "mine")
    assert "mine" in (tmp_path / "results.md").read_text("utf-8")
