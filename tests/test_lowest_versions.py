"""One use of each dependency. CI runs these on the lowest versions allowed, too."""

import json

import pytest
from helpers import SAMPLE, STORED

import workbench
from workbench.cli.main import COMMANDS


@pytest.mark.parametrize(
    "command", [each.__name__.rpartition(".")[2] for task in COMMANDS.values() for each in task]
)
def test_typer_shows_each_commands_help(run, command):
    assert f" {command} " in run(command, "--help").stdout


def test_a_run_with_its_report(run, tmp_path):
    options = "--splits", STORED / "splits-1.toml", "--variant", "v=2,of-pp", "--grid", "h=0,1"
    assert "F1 across the grid" in run("ablate", *options, "--out", tmp_path).stdout
    assert "<svg" in (tmp_path / "report.html").read_text("utf-8")
    assert json.loads(run("tune", "--suggest", "--json").stdout)["suggestions"]


def test_nltk_takes_the_trees():
    assert workbench.read_trees(SAMPLE / "dev")[0].label() == "ROOT"


def test_raw_text_in_a_legacy_encoding(run, model_file):
    text = "Она не видела человека с телескопом, и он не видел её.\n" * 5
    output = run("parse", model_file, "--input", "text", stdin=text.encode("cp1251")).stdout
    assert output.count("телескопом)") == 5


def test_fetch_lists_its_treebanks(run):
    assert "craft" in run("fetch").stdout


def test_a_document_is_cut_into_sentences(model_file):
    assert len(workbench.load(model_file).tokenize("Dr. Lee left. Él vino. We stayed.")) == 3
