"""Rows that are trained in worker processes give what those in this process do."""

import json
from contextlib import closing

import pytest
from helpers import SAMPLE, repeatable
from toy_dependencies import write_treebank

from workbench.corpora.loading import read_corpus
from workbench.experiments import running, side_by_side
from workbench.experiments.jobs import Training
from workbench.experiments.side_by_side import SideBySide
from workbench.models import training_room
from workbench.models.training_data import TrainingData
from workbench.problems import WorkbenchError
from workbench.trees.heads import default_head_rules
from workbench.variants.strings import parse_variant
from workbench.workers import Worker

pytestmark = pytest.mark.slow

TAGGERS = ("--variant", "tagger,epochs=1", "--variant", "tagger,epochs=2")


@pytest.fixture
def trained_here(monkeypatch):
    """It lists the variants that this process trains. Any treebank is large enough for workers."""
    monkeypatch.setattr(side_by_side, "FEWEST_TOKENS", 0)
    monkeypatch.setattr(training_room, "free_memory", lambda: 8e9)
    names = []
    train = running.timed_training

    def listing(training, *others):
        names.append(training.variant.name)
        return train(training, *others)

    monkeypatch.setattr(running, "timed_training", listing)
    return names


def models_in(folder):
    return {path.name: path.read_bytes() for path in folder.glob("models/*.model")}


@pytest.mark.parametrize(
    "variants",
    [
        ["h=1", "shift-reduce,epochs=1", "shift-reduce,epochs=1 & h=1,add-functions"],
        ["arc-standard,epochs=1,add-morphology", "arc-standard,beam=1,epochs=1"],
    ],
    ids=["brackets", "conllu"],
)
def test_a_run_is_the_same(run, tmp_path, trained_here, variants):
    treebank = "sample" if "h=1" in variants else write_treebank(tmp_path / "toy")
    command = ("ablate", treebank, *(f"--variant={each}" for each in variants), "--out")
    run(*command, tmp_path / "two", "--jobs", 2)
    assert trained_here == [each for each in variants if each == "h=1"]
    run(*command, tmp_path / "one", "--jobs", 1)
    assert repeatable(tmp_path / "one") == repeatable(tmp_path / "two")
    assert models_in(tmp_path / "one") == models_in(tmp_path / "two") != {}


def scores(run, *options):
    rows = json.loads(run("ablate", *TAGGERS, *options, "--json").stdout)["results"]
    assert all(row.pop("training_seconds") > 0 and row.pop("sentences_per_second") for row in rows)
    return [{key: row[key] for key in row if "second" not in key} for row in rows]


def test_folds_and_seeds_are_the_same(run, trained_here):
    together = scores(run, "--folds", 2, "--seeds", 2, "--jobs", 2)
    assert trained_here == []
    assert together == scores(run, "--folds", 2, "--seeds", 2, "--jobs", 1)


def test_a_lost_workers_training_is_done_here(run, trained_here, monkeypatch):
    ask = Worker.ask

    def dying(worker, request):
        if "epochs=2" in request[0]:
            worker.stop()
        return ask(worker, request)

    monkeypatch.setattr(Worker, "ask", dying)
    found = scores(run, "--jobs", 2)
    assert trained_here == ["tagger,epochs=2"]
    assert found == scores(run, "--jobs", 1)


def test_a_row_is_kept_before_the_last_is_trained(run, tmp_path, trained_here, monkeypatch):
    models = SideBySide.models

    def interrupted(self, progress):
        with closing(models(self, progress)) as arriving:
            yield next(arriving)
        raise WorkbenchError("interrupted")

    command = ("ablate", *TAGGERS, "--no-models", "--jobs", 2, "--out", tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(SideBySide, "models", interrupted)
        run(*command, status=1)
    assert "1 of 2 jobs had finished before" in run(*command).stderr


def test_a_workers_error_is_the_commands(run, tmp_path, trained_here):
    (tmp_path / "cycles.conllu").write_text("1\ta\t_\tX\t_\t_\t1\tdep\t_\t_\n\n" * 3)
    test = write_treebank(tmp_path / "toy")
    variants = ("--variant", "arc-standard", "--variant", "arc-standard,beam=1")
    options = ("--train", tmp_path / "cycles.conllu", "--test", test, "--jobs", 2)
    assert "every training sentence has" in run("ablate", *variants, *options, status=1).stderr
    assert trained_here == []


def test_what_python_prints_as_it_starts_is_no_message(run, tmp_path, trained_here, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Using the site', end='', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    scores(run, "--jobs", 2)
    assert trained_here == []


@pytest.mark.parametrize(("free", "threads", "taken"), [(8e9, 2, 2), (0.9e9, 2, 0), (8e9, 1, 0)])
def test_workers_need_cores_and_memory(trained_here, monkeypatch, free, threads, taken):
    monkeypatch.setattr(training_room, "free_memory", lambda: free)
    data = TrainingData(read_corpus([SAMPLE / "train"]), default_head_rules())
    trainings = [Training(parse_variant(name), data) for name in ("crf", "km03", "latent=2")]
    assert len(SideBySide(trainings, threads).trainings) == taken
