import json

import pandas as pd
import pytest
from helpers import SAMPLE, STORED

from workbench.corpora.parts import treebank_parts
from workbench.corpora.read_options import ReadOptions
from workbench.reporting.formats import as_markdown
from workbench.reporting.latex_tables import as_latex
from workbench.reporting.table import Column, Table


def results(run, *arguments):
    return json.loads(run("ablate", "--json", *arguments).stdout)["results"]


def test_the_sample_table_fits_80_columns_and_says_what_it_is(run):
    output = run("ablate").stdout
    assert "demonstration" in output and "up to 40 tokens" in output
    assert max(map(len, output.splitlines())) <= 80 and "…" not in output


def test_equal_variants_have_p_of_1(run):
    _, same, other = results(run, "--variant", "plain", "--variant", "v=1", "--variant", "v=4,h=0")
    assert (same["p_value"], same["difference"]) == (1, 0)
    assert other["p_value"] < 0.05 and other["f1_low"] < other["f1"] < other["f1_high"]


def test_gold_tags(run):
    assert results(run, "--variant", "v=2,tag-parent", "--gold-tags")[0]["tagging"] == 100


def test_the_grid_is_shown_as_a_matrix(run):
    f1 = [f"{result['f1']:.1f}" for result in results(run, "--grid", "h=0,inf v=1,2")]
    lines = [line.split() for line in run("ablate", "--grid", "h=0,inf v=1,2").stdout.splitlines()]
    assert ["h=0", "h=inf"] in lines and ["v=2", f1[1], f1[3]] in lines


def check_run_folder(run, folder):
    summary = json.loads((folder / "results.json").read_text("utf-8"))
    assert summary["results"]
    for result in summary["results"]:
        again = run("eval", folder / "gold.mrg", folder / result["parses"], "--json")
        assert json.loads(again.stdout)["f1"] == result["f1"]
        assert pd.read_csv(folder / result["counts"])["matched"].sum() == result["matched_brackets"]
    return summary


def test_the_run_folder(run, tmp_path):
    run("ablate", "--grid", "v=1,2 h=1", "--max-length", "12", "--out", tmp_path)
    first = check_run_folder(run, tmp_path)["results"][0]
    again = run("eval", SAMPLE / "dev", tmp_path / first["parses"], "--max-length", "12", "--json")
    assert json.loads(again.stdout)["signature"] == first["signature"]
    assert list(pd.read_csv(tmp_path / "results.csv")["name"]) == ["v=1,h=1", "v=2,h=1"]
    for name in ("results.md", "results.tex"):
        assert f"{first['f1']:.1f}" in (tmp_path / name).read_text("utf-8")


def test_a_stored_run_folder_of_format_1_opens(run):
    assert check_run_folder(run, STORED / "run-1")["format_version"] == 1


@pytest.mark.parametrize("name", ["results.json", "gold.mrg", "report.html"])
def test_someone_elses_files_are_not_overwritten(run, file, name):
    assert "would be lost" in run("ablate", "--out", file("{}", name).parent, status=1).stderr


def test_a_run_does_not_overwrite_its_input(run, tmp_path):
    run("ablate", "--variant", "plain", "--out", tmp_path)
    data = "--train", SAMPLE / "train", "--test", tmp_path / "gold.mrg"
    assert "would be lost" in run("ablate", *data, "--out", tmp_path, status=1).stderr


def test_text_stays_text_in_markdown_and_latex():
    table = Table("t", [Column("name", "name")], [{"name": "[a]|$_%^<b>\\"}])
    assert r"| \[a\]\|\$\_%^\<b>\\ |" in as_markdown(table)
    assert r"{[}a{]}\textbar{}\$\_\%\textasciicircum{}\textless{}b" in as_latex(table)


def words(corpus):
    return [tree.words()[0] for tree in corpus.trees]


def test_wsj_sections(file):
    for section in range(25):
        root = file(f"(S (N w{section}))", f"wsj/{section:02}/a.mrg").parent.parent
    split = treebank_parts(str(root), None, ReadOptions())
    assert (words(split.train), words(split.test)) == ([f"w{n}" for n in range(2, 22)], ["w22"])
    assert words(treebank_parts(str(root), "test", ReadOptions()).test) == ["w23"]


def test_any_other_path_is_split_by_a_seeded_rule(file):
    path = file("".join(f"(S (N w{number}))\n" for number in range(50)))
    dev, test, other = (
        treebank_parts(str(path), part, ReadOptions(seed=seed))
        for part, seed in (("dev", 0), ("test", 0), ("dev", 1))
    )
    assert (len(dev.train), len(dev.test), words(dev.train)) == (40, 5, words(test.train))
    assert len({*words(dev.train), *words(dev.test), *words(test.test)}) == 50
    assert words(other.test) != words(dev.test) and "seed 1" in other.rule


def test_scoring_on_test_for_want_of_dev_is_announced(file, caplog):
    file("(S (N a))", "bank/train/a.mrg")
    root = file("(S (N b))", "bank/test/a.mrg").parent.parent
    assert words(treebank_parts(str(root), None, ReadOptions()).test) == ["b"]
    assert "has no dev part" in caplog.text


def test_accuracy_on_craft(run, data):
    base, tags = results(
        run, data / "craft", "--variant", "v=2,h=2", "--variant", "v=2,h=2,tag-parent"
    )
    assert (base["sentences"], base["symbols"]) == (2401, 4002)
    assert base["f1"] >= 76 and tags["f1"] >= 78
    assert tags["p_value"] == pytest.approx(0, abs=0.001)
