"""Each function gives what its command prints, and refuses what its command refuses."""

import json

import numpy as np
import pytest

import workbench


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("runs") / "run"
    workbench.ablate("sample", ["h=0", "v=2,h=1"], out=path)
    return path


def printed(run, *command):
    return json.loads(run(*command, "--json").stdout)


def test_search(run):
    frame = workbench.search("NP < PP", "sample:dev", clean=True)
    assert (
        len(frame) == int(run("search", "NP < PP", "sample:dev", "--clean", "--count").stdout) > 0
    )
    assert list(workbench.search("NO-SUCH", "sample:dev").columns) == list(frame.columns)
    assert len(workbench.search("NP < PP", workbench.transform("sample:dev"))) == len(frame)


def test_stats(run):
    expected = printed(run, "stats", "sample:dev")
    assert workbench.stats("sample:dev").attrs["trees"] == expected["trees"]
    assert workbench.stats("sample:dev", table="tags").to_dict("records") == expected["tags"]
    assert "tags" in workbench.stats("sample:dev", table="all")


def test_errors(run, folder):
    expected = printed(run, "errors", folder, "--row", 1)["classes"]
    assert workbench.errors(folder, row=1, table="classes").to_dict("records") == expected
    gold, test = (workbench.read_trees(folder / name) for name in ("gold.mrg", "parses/01-h=0.mrg"))
    assert workbench.errors(gold, test, table="classes").to_dict("records") == expected
    assert len(workbench.errors(folder, examples=2)) == 2


def test_compare(run, folder):
    expected = [row["p_value"] for row in printed(run, "compare", folder)["results"]]
    assert workbench.compare(folder)["p_value"].tolist() == expected
    first, second = map(workbench.read_trees, sorted((folder / "parses").iterdir()))
    frame = workbench.compare(folder / "gold.mrg", {"a": first, "b": second})
    assert (frame["name"].tolist(), frame["p_value"].tolist()) == (["a", "b"], expected)


def test_explain(run, folder):
    expected = [row["cause"] for row in printed(run, "explain", folder)["sentences"]]
    grammar = workbench.extract("sample:train", "v=2,h=1")
    frame = workbench.explain(grammar, "sample:dev", max_length=40, table="sentences")
    assert frame["cause"].tolist() == expected


def test_tune(run):
    command = run("tune", "sample", "--suggest", "--top", 3).stdout
    names = workbench.tune("sample", suggest=True, top=3)["split"].tolist()
    assert len(names) == 3 and all(name in command for name in names)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seeds": 0}, "seeds"),
        ({"folds": 1}, "folds"),
        ({"max_length": -1}, "max.length"),
        ({"on": "train"}, "on"),
        ({"dialect": "klingon"}, "dialect"),
        ({"jobs": -1}, "jobs"),
        ({"memory": -1}, "memory"),
    ],
)
def test_ablate_has_the_commands_checks(run, options, message):
    with pytest.raises(workbench.WorkbenchError, match=message):
        workbench.ablate("sample", ["plain"], **options)
    ((name, value),) = options.items()
    run("ablate", "sample", f"--{name.replace('_', '-')}={value}", status=2)


def test_pythons_ways_of_saying_things(folder):
    gold = folder / "gold.mrg"
    parses = sorted((folder / "parses").iterdir())
    assert workbench.errors(folder, row=np.int64(2)).equals(workbench.errors(folder, row=2))
    assert len(workbench.compare(folder, row=range(1, 3))) == 2
    assert len(workbench.compare(gold, iter(parses))) == 2
    assert workbench.compare(gold, dict(enumerate(parses)))["name"].tolist() == ["0", "1"]
    assert workbench.evaluate("sample:dev", "sample:dev", max_length=20.0).summary["f1"] == 100
    columns = list(workbench.errors(folder, examples=1).columns)
    assert list(workbench.errors(folder, label="NO-SUCH").columns) == columns
    grammar = workbench.extract("sample:dev", "v=2")
    assert workbench.transform(gold, model=grammar) == workbench.transform(gold, "v=2")


def test_a_wrong_table_is_refused_before_any_work(folder, tmp_path):
    with pytest.raises(workbench.WorkbenchError, match="one table"):
        workbench.errors(folder, examples=1, table="classes")
    with pytest.raises(workbench.WorkbenchError, match="no table 'step'"):
        workbench.tune("sample", table="step", out=tmp_path / "tuned")
    assert not (tmp_path / "tuned").exists()
