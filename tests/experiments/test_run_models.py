"""A run folder keeps its models, and the reports take the folder alone."""

import json
import shutil

import pytest
from helpers import SAMPLE, STORED

from workbench.experiments import jobs

ROWS = "--variant", "right-branching", "--variant", "v=2,h=1,tmp-np", "--variant", "h=0"


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("runs") / "run"
    run("ablate", *ROWS, "--dependencies", "--out", path)
    return path


def report(run, *command):
    return json.loads(run(*command, "--json").stdout)


def test_errors_takes_the_best_row_or_the_one_named(run, folder):
    def of_file(number):
        (parses,) = folder.glob(f"parses/0{number}-*")
        return report(run, "errors", folder / "gold.mrg", parses)["classes"]

    assert report(run, "errors", folder)["classes"] == of_file(2)
    assert report(run, "errors", folder, "--row", "h=0")["classes"] == of_file(3)
    assert report(run, "errors", folder, "--row", 1)["classes"] == of_file(1) != of_file(3)
    assert "3 (h=0)" in run("errors", folder, "--row", "h=9", status=2).stderr


def test_compare_repeats_the_runs_table(run, folder):
    stored = json.loads((folder / "results.json").read_text("utf-8"))["results"]
    found = report(run, "compare", folder)["results"]
    for key in ("name", "f1", "f1_low", "p_value", "las", "las_low", "las_p_value"):
        assert [row[key] for row in found] == [row[key] for row in stored]
    chosen = report(run, "compare", folder, "--row", 3, "--row", 2)["results"]
    assert [row["name"] for row in chosen] == ["h=0", "v=2,h=1,tmp-np"]


def test_attachment_scores_have_intervals_and_p_values(run, folder):
    baseline, better, _ = report(run, "compare", folder)["results"]
    for score in ("uas", "las"):
        assert better[f"{score}_low"] < better[score] < better[f"{score}_high"]
        assert (baseline[f"{score}_p_value"], better[f"{score}_p_value"]) == (1, 1 / 10_001)


def test_explain_sees_the_function_tags_that_the_model_was_trained_on(run, folder):
    (model,) = folder.glob("models/02-*")
    by_hand = report(run, "explain", model, "sample:dev", "--max-length", 40)
    assert report(run, "explain", folder)["sentences"] == by_hand["sentences"]


def test_a_finished_run_trains_nothing_again(run, folder, tmp_path, monkeypatch):
    copy = shutil.copytree(folder, tmp_path / "run")
    monkeypatch.setattr(jobs, "train_timed", lambda *_: pytest.fail("it trained"))
    tagged = report(run, "ablate", *ROWS, "--gold-tags", "--out", copy)
    assert [row["tagging"] for row in tagged["results"]] == [100] * 3


def test_no_models(run, tmp_path):
    run("ablate", "--variant", "h=1", "--out", tmp_path, "--no-models")
    assert not list(tmp_path.rglob("*.model"))
    assert report(run, "errors", tmp_path)["classes"]
    assert "model" in run("explain", tmp_path, status=1).stderr


def test_each_fold_is_explained_by_its_own_model(run, tmp_path):
    run("ablate", SAMPLE / "dev", "--variant", "h=inf", "--folds", 2, "--out", tmp_path)
    assert len(list(tmp_path.glob("models/*.model"))) == 2
    causes = [row["cause"] for row in report(run, "explain", tmp_path)["sentences"]]
    assert sum("lacks" in cause for cause in causes) > len(causes) / 2


@pytest.mark.parametrize("name", ["run-1", "run-1-models"])
def test_stored_runs_open(run, name):
    stored = json.loads((STORED / name / "results.json").read_text("utf-8"))["results"]
    found = report(run, "compare", STORED / name)["results"]
    assert [row["f1"] for row in found] == [row["f1"] for row in stored]
    assert report(run, "errors", STORED / name)["classes"]


def test_a_stored_runs_model_explains(run):
    assert report(run, "explain", STORED / "run-1-models", "--row", 1)["sentences"]


@pytest.mark.parametrize("name", ["results.json", "parses/03-h=0.mrg"])
def test_no_report_replaces_a_file_of_its_own_run(run, folder, name):
    command = "errors", folder, "--row", 1, "--html", folder / name, "--force"
    assert "is an input" in run(*command, status=1).stderr


def test_another_commands_output_does_not_slip_into_a_run(run, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "run")
    (model,) = copy.glob("models/02-*")
    extract = "extract", "sample:dev", "-o", model
    for command in (extract, ("errors", copy, "--html", copy / "report.html")):
        assert "is a part of the results in" in run(*command, status=1).stderr
    run(*extract, "--force")
    assert "no longer the model of the row" in run("explain", copy, "--row", 2, status=1).stderr
    model.unlink()
    assert "has no models" in run("explain", copy, "--row", 2, status=1).stderr


def test_a_runs_gold_file_is_explained_with_its_function_tags(run, tmp_path):
    run("ablate", "--variant", "h=1,functions=all", "--out", tmp_path)
    (model,) = tmp_path.glob("models/*.model")
    expected = report(run, "explain", tmp_path)["sentences"]
    assert report(run, "explain", model, tmp_path / "gold.mrg")["sentences"] == expected


def test_no_models_removes_those_of_an_earlier_run(run, tmp_path):
    command = "ablate", "--variant", "h=1", "--out", tmp_path
    run(*command)
    assert "removed the models" in run(*command, "--no-models").stderr
    assert not list(tmp_path.rglob("*.model")) and not (tmp_path / "models").exists()
