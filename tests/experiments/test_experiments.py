"""Experiment files, resuming, folds and tuning."""

import errno
import json
import os
import random
import subprocess
import sys
import time

import pytest
from helpers import REPOSITORY, SAMPLE, STORED, repeatable

from workbench.corpora.parts import cross_validation
from workbench.corpora.read_options import ReadOptions
from workbench.experiments import jobs
from workbench.experiments.design import Design
from workbench.experiments.experiment import Experiment
from workbench.experiments.experiment_file import read_experiment
from workbench.experiments.running import Resources
from workbench.experiments.setup import self_contained, variants_of
from workbench.models import training_inputs
from workbench.scoring.brackets.parseval import BracketScorer
from workbench.trees.heads import default_head_rules


@pytest.fixture
def trained(monkeypatch):
    """The items of the variants that get trained."""
    names, train = [], jobs.train_timed

    def recording(variant, *arguments):
        names.append(variant.canonical.replace("v=1,h=inf,", "").replace(",h=inf", ""))
        return train(variant, *arguments)

    monkeypatch.setattr(jobs, "train_timed", recording)
    return names


def test_a_run_folders_file_repeats_it_from_anywhere(run, file, tmp_path, monkeypatch):
    monkeypatch.chdir(SAMPLE)
    splits, heads = file((STORED / "splits-1.toml").read_text(), "s.toml"), file("* right\n", "h")
    options = "--splits", splits, "--heads", heads, "--max-length", 12, "--seed", 3, "--gold-tags"
    run(
        "ablate",
        ".",
        "--variant",
        "of-pp,head-tag",
        "--grid",
        "v=1,2",
        *options,
        "--out",
        tmp_path / "a",
    )
    splits.unlink()
    heads.unlink()
    monkeypatch.chdir(tmp_path)
    run("ablate", "--config", "a/experiment.toml", "--out", "b")
    assert repeatable(tmp_path / "a") == repeatable(tmp_path / "b")


def test_a_stored_experiment_of_format_1_runs(run):
    found = json.loads(run("ablate", "--config", STORED / "experiment-1.toml", "--json").stdout)
    assert [result["name"] for result in found["results"]] == [
        "plain",
        "v=2,of-pp,mine",
        "h=0",
        "h=1",
    ]
    assert (found["max_length"], found["seed"], len(found["results"][0]["folds"]["f1"])) == (
        10,
        2,
        2,
    )


def test_every_report_has_its_experiment():
    tables = sorted((REPOSITORY / "reports").glob("*.md"))
    names = [table for table in tables if table.name != "README.md"]
    assert names
    for table in names:
        experiment, text = read_experiment(table.with_suffix(".toml")), table.read_text("utf-8")
        for variant in variants_of(self_contained(experiment)):
            assert f"| {variant.name} |" in text.replace("\\", "")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\nvarients = []",
            "e.toml:2: an experiment has no key 'varients'. Did you mean 'variants'",
        ),
        ("max-length = 'ten'", "e.toml:1: 'max_length' must be a whole number"),
        ("seeds = 0", "at least 1"),
        ("seed = 1\nvariants = ['v=two']", "e.toml:2: 'v=' takes"),
        ("version = 2", "version 2"),
    ],
)
def test_bad_experiment_files(run, file, text, message):
    assert message in run("ablate", "--config", file(text, "e.toml"), status=1).stderr


def test_a_users_own_experiment_file_is_not_overwritten(run, file):
    own = file("# mine\nvariants = ['plain']\n", "experiment.toml")
    run("ablate", "--config", own, "--out", own.parent)
    assert "would be lost" in run("ablate", "--out", own.parent, status=1).stderr
    assert own.read_text().startswith("# mine")


def test_only_what_is_new_or_changed_is_computed(run, file, tmp_path, trained, monkeypatch):
    train, splits = file((SAMPLE / "train/news.mrg").read_bytes()), tmp_path / "s.toml"
    splits.write_text("[[split]]\nname = 'x'\ntag = 'DT'\nwords = 'a'")

    def computed(*options):
        trained.clear()
        data = "--train", train, "--test", SAMPLE / "dev", "--splits", splits
        run("ablate", *data, "--variant", "x", *options, "--out", tmp_path / "run")
        return trained

    assert computed() == ["x"]
    assert computed("--variant", "v=2") == ["v=2"]
    assert (
        computed("--jobs", 1, "--seed", 5) == []
        and len(list((tmp_path / "run/parses").iterdir())) == 1
    )
    assert computed("--gold-tags") == computed("--max-length", 9) == []  # the kept model parses
    splits.write_text(splits.read_text().replace("'a'", "'the'"))
    assert computed() == ["x"]
    train.write_text(train.read_text("utf-8").replace("(DT the)", "(DT a)", 1), "utf-8")
    assert computed() == ["x"]
    for path in (tmp_path / "run/work").iterdir():
        path.write_bytes(path.read_bytes()[:-3])
    assert computed() == ["x"]
    monkeypatch.setattr(training_inputs, "digest_with_data", lambda *modules: "another version")
    assert computed() == ["x"]


GRID = "ablate", "--grid", "v=1,2,3 h=0,1,2", "--variant", "latent=2,iterations=9", "--out"


@pytest.mark.slow
def test_a_run_killed_at_any_moment_resumes_to_the_same_results(run, tmp_path):
    run(*GRID, tmp_path / "whole")
    folder, moment, kills = tmp_path / "broken", random.Random(0), 0
    for finished in (0, 3, 9):
        with subprocess.Popen(
            [sys.executable, "-m", "workbench", *GRID, folder], stderr=subprocess.DEVNULL
        ) as process:
            while process.poll() is None and (
                not folder.exists() or len(list(folder.glob("work/*.gz"))) < finished
            ):
                time.sleep(0.002)
            time.sleep(moment.uniform(0, 0.1))
            process.kill()
        kills += process.returncode != 0
    assert "had finished before" in run(*GRID, folder).stderr and kills
    assert repeatable(folder) == repeatable(tmp_path / "whole")


def test_a_full_disk_loses_no_finished_work(run, tmp_path, monkeypatch, trained):
    command = "ablate", "--grid", "v=1,2,3", "--out", tmp_path

    def fsync(descriptor):
        if len(list(tmp_path.glob("work/*.gz"))) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fsync)
        assert "No space left" in run(*command, status=1).stderr
    assert not list(tmp_path.rglob("*.partial")) and not (tmp_path / "results.json").exists()
    run(*command)
    assert trained == ["v=1", "v=2", "v=3", "v=3"]


def test_folds_keep_documents_whole_and_apart_from_training():
    split = cross_validation(str(SAMPLE), (), 3, ReadOptions(), False)
    design = Design(
        split, Experiment(), default_head_rules(), BracketScorer(split.test), Resources(1)
    )
    assert sorted(index for fold in split.folds for index in fold) == list(range(300))
    files = [{split.test.places[index].file for index in fold} for fold in split.folds]
    assert sum(map(len, files)) == 6
    for number, fold in enumerate(split.folds):
        whole, half = ({*design.data(number, divisor).trees} for divisor in (1, 2))
        assert whole == {*split.train.trees} - {split.test.trees[index] for index in fold}
        assert half < whole and len(half) == len(whole) // 2


@pytest.mark.slow
def test_folds_curves_and_seeds(run, tmp_path):
    options = "--folds", 2, "--learning-curve", "--seeds", 3, "--out", tmp_path
    output = run(
        "ablate", "--variant", "h=1", "--variant", "latent=1,iterations=9", *options
    ).stdout
    plain, latent = json.loads((tmp_path / "results.json").read_text("utf-8"))["results"]
    assert plain["sentences"] == 300 and plain["folds"]["min"] < plain["f1"] < plain["folds"]["max"]
    assert "seeds" not in plain and len(set(latent["seeds"]["f1"])) == 3
    curve = plain["learning_curve"]
    assert curve[0]["f1"] < curve[-1]["f1"] == plain["f1"] and curve[-1]["trees"] == 150
    for title in ("F1 over 2 folds", "F1 over 3 seeds", "F1 by the number of training trees"):
        assert title in output and title in (tmp_path / "report.html").read_text("utf-8")
    assert "learning_curve.5.f1" in (tmp_path / "results.csv").read_text("utf-8")


def telling_treebank(count):
    """Whether a PP attaches to the noun depends on its preposition alone."""
    choose, lines = random.Random(0).choice, []
    for number in range(count):
        noun, other = (f"(NP (N n{choose(range(40))}))" for _ in range(2))
        if choose([True, False]):
            lines.append(f"(S (V v{number % 7}) (NP {noun} (PP (P de) {other})))")
        else:
            lines.append(f"(S (V v{number % 7}) {noun} (PP (P en) {other}))")
    return "\n".join(lines)


def test_suggest_finds_the_telling_context(run, file):
    found = json.loads(run("tune", file(telling_treebank(200)), "--suggest", "--json").stdout)
    by_split = {each["split"]: each for each in found["suggestions"]}
    telling = by_split["P two below S"]
    assert telling["evidence"] == "→ en: 100%, elsewhere 0%"
    # Splits of NP tell the two attachments apart just as well.
    assert telling["gain"] == pytest.approx(found["suggestions"][0]["gain"], rel=0.05)


@pytest.mark.parametrize("folds", [[], ["--folds", 2]])
def test_tune_gains_and_writes_what_repeats_it(run, file, tmp_path, folds):
    path, out = file(telling_treebank(200)), tmp_path / "tuned"
    found = json.loads(run("tune", path, "--budget", "10m", "--out", out, "--json", *folds).stdout)
    start, tuned = found["results"]
    assert start["f1"] < 95 and tuned["f1"] == 100
    assert sum(step["gain"] for step in found["steps"]) == pytest.approx(
        100 - found["steps"][0]["f1"]
    )
    assert (out / "variant.txt").read_text().strip() == found["variant"]
    again = json.loads(run("ablate", "--config", out / "experiment.toml", "--json").stdout)
    assert [result["f1"] for result in again["results"]] == [start["f1"], 100]


def test_tune_chooses_without_looking_at_dev(run, file, tmp_path):
    train = "--train", file(telling_treebank(100)), "--out", tmp_path / "tuned", "--json"
    steps = [
        json.loads(run("tune", *train, "--test", test).stdout)["steps"]
        for test in (SAMPLE / "dev", file(telling_treebank(9), "other"))
    ]
    assert steps[0] == steps[1]
