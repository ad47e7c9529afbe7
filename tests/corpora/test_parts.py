"""TREEBANK:train, :dev and :test, and --split-by."""

import json
import shutil

import pytest
from helpers import SAMPLE


@pytest.fixture
def bank(file):
    for document in range(20):
        trees = (f"(S (D d{document}) (N s{number}))\n" for number in range(5))
        path = file("".join(trees), f"bank/{document:02}.mrg")
    return path.parent


def parts(run, bank, *options):
    return [
        run("transform", f"{bank}:{part}", *options).stdout.splitlines()
        for part in ("train", "dev", "test")
    ]


@pytest.mark.parametrize("options", [[], ["--seed", 4], ["--split-by", "files", "--seed", 4]])
def test_the_parts_are_those_that_ablate_uses(run, bank, tmp_path, options):
    train, dev, test = parts(run, bank, *options)
    assert list(map(len, (train, dev, test))) == [80, 10, 10]
    assert sorted(train + dev + test) == sorted(run("transform", bank).stdout.splitlines())
    folder = tmp_path / "run"
    run("ablate", bank, *options, "--variant", "plain", "--on", "test", "--out", folder)
    assert (folder / "gold.mrg").read_text("utf-8").splitlines() == test
    run("extract", f"{bank}:train", *options, "-o", tmp_path / "model")
    summaries = [
        json.loads(run("grammar", model, "--json").stdout)
        for model in (tmp_path / "model", *folder.glob("models/*.model"))
    ]
    assert summaries[0]["fingerprint"] == summaries[1]["fingerprint"]


def test_by_files_no_document_is_in_two_parts(run, bank):
    def documents(*options):
        return sum(len({line.split()[3] for line in part}) for part in parts(run, bank, *options))

    assert documents("--split-by", "files") == 20 < documents()


def test_one_file_cannot_be_split_by_files(run, bank):
    result = run("stats", f"{bank / '00.mrg'}:train", "--split-by", "files", status=1)
    assert "files" in result.stderr


def test_a_folders_own_parts_win(run, file):
    file("(S (N a))", "own/train/a.mrg")
    root = file("(S (N b))", "own/dev/a.mrg").parent.parent
    assert run("transform", f"{root}:dev").stdout == "(ROOT (S (N b)))\n"
    assert "test" in run("transform", f"{root}:test", status=1).stderr


def test_a_file_with_such_a_name_wins(run, file, bank):
    file("(S (N mine))", "bank:dev")
    assert run("transform", f"{bank}:dev").stdout == "(ROOT (S (N mine)))\n"


def test_exported_parts_and_their_parses_do_not_change_the_parts(run, tmp_path):
    folder = shutil.copytree(SAMPLE / "train", tmp_path / "trees")
    expected = {part: run("transform", f"{folder}:{part}").stdout for part in ("dev", "test")}
    for part, trees in expected.items():
        run("transform", f"{folder}:{part}", "-o", folder / f"{part}.mrg")
        assert (folder / f"{part}.mrg").read_text("utf-8") == trees
    (folder / "my.mrg").write_text(expected["dev"].replace("(NP ", "(XP "), "utf-8")
    scored = run("eval", f"{folder}:dev", folder / "my.mrg")
    assert (
        "which only repeat sentences of the others" in scored.stderr and "my.mrg" in scored.stderr
    )
