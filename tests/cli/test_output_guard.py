"""No command overwrites what it did not write."""

import inspect
import json
import os
import shutil

import pytest
from helpers import SAMPLE, STORED

import workbench
from workbench.cli.main import app

PRECIOUS = "(ROOT (S (NP (N months)) (PP (P of) (NP (N work)))))\n"

# For each command that writes: its arguments before the output's name, then others that change
# what is written, and the file to look at if the output is a folder.
WRITERS = {
    "extract": ("extract bank/a.mrg -o", "--variant h=0", None),
    "transform": ("transform bank/a.mrg -o", "--to tokens", None),
    "parse": ("parse g.cfg bank/a.mrg --input trees -o", "--json", None),
    "agree": ("agree bank/a.mrg bank/a.mrg --html", "--dialect nouns.toml", None),
    "draw": ("draw bank/a.mrg -o", "--to svg", None),
    "combine": ("combine bank/a.mrg bank/a.mrg -o", "--dialect nouns.toml", None),
    "heads": ("heads bank/a.mrg -o", "--dialect nouns.toml", None),
    "grammar": ("grammar g.cfg -o", "--cnf", None),
    "chart": ("chart g.cfg a -o", "--shift-reduce", None),
    "surprisal": ("surprisal g.cfg text -o", "--json", None),
    "reestimate": ("reestimate g.cfg text -o", "--rounds 0", None),
    "doubts": ("doubts bank/a.mrg --html", "--top 1", None),
    "rewrite": ("rewrite script bank/a.mrg -o", "--dialect nouns.toml", None),
    "errors": ("errors bank/a.mrg bank/a.mrg --html", "--max-length 9", None),
    "compare": ("compare bank/a.mrg bank/a.mrg --html", "--max-length 9", None),
    "ablate": ("ablate bank --variant plain --out", "--variant h=0", "results.tex"),
    "tune": ("tune bank --budget 0.01s --out", "--variant h=0", "splits.toml"),
}
# The options whose paths are only read.
READ_ONLY = {"model", "splits", "heads", "config", "features"}


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch, file):
    file((SAMPLE / "train/news.mrg").read_bytes(), "bank/a.mrg")
    file("S -> 'a' | S S S", "g.cfg")
    file('metadata = ["NP"]', "nouns.toml")
    file("a a a", "text")
    file("NP=n\n\nrelabel n DP\n", "script")
    monkeypatch.chdir(tmp_path)


@pytest.fixture(params=WRITERS)
def writer(request, tmp_path):
    arguments, others, inside = WRITERS[request.param]
    target = tmp_path / "out" / inside if inside else tmp_path / "out"
    target.parent.mkdir(exist_ok=True)
    return [*arguments.split(), "out"], others.split(), target


def test_every_command_that_writes_is_walked():
    """A path option is either known to be only read, or its command is among the writers."""
    writing = set()
    for command in app.registered_commands:
        name, parameters = command.name, inspect.signature(command.callback).parameters
        names = set(parameters)
        paths = {key for key, each in parameters.items() if "pathlib." in str(each.annotation)}
        if paths - READ_ONLY or names & {"out", "output", "force"}:
            writing.add(name)
            assert "force" in names, name
    assert writing == set(WRITERS)


def test_only_the_guard_writes_files():
    """A command that wrote by other means would have to import one of these."""
    allowed = {"files.py", "outputs.py", "kernel_cache.py", "work_store.py", "checkpoints.py"}
    allowed.add("archive.py")  # it writes a zip in memory
    allowed.add("cluster.py")  # a worker unpacks an encoder into a temporary folder
    signs = ("write_atomically", "drafted(", ".write_text(", ".write_bytes(", '"w"', '"wb"')
    for path in (SAMPLE.parent.parent / "workbench").rglob("*.py"):
        if any(sign in path.read_text("utf-8") for sign in signs):
            assert path.name in allowed


def test_a_users_file_is_replaced_only_by_force(run, writer):
    command, _, target = writer
    target.write_text(PRECIOUS)
    assert "--force" in run(*command, status=1).stderr
    assert target.read_text() == PRECIOUS
    run(*command, "--force")
    assert target.read_bytes() != PRECIOUS.encode()


def test_an_earlier_output_is_replaced_unless_it_is_read_only(run, writer):
    command, others, target = writer
    run(*command)
    first = target.read_bytes()
    target.chmod(0o444)
    assert "read-only" in run(*command, *others, "--force", status=1).stderr
    assert target.read_bytes() == first
    target.chmod(0o600)
    run(*command, *others)
    assert target.read_bytes() != first and target.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_an_input_is_never_replaced(run, writer, tmp_path, link):
    command, _, target = writer
    source = tmp_path / ("g.cfg" if "g.cfg" in command else "bank/a.mrg")
    before = source.read_bytes()
    link(source, target)
    assert "is an input" in run(*command, "--force", status=1).stderr
    assert source.read_bytes() == before


def test_a_file_inside_an_input_folder_is_an_input(run):
    assert "is an input" in run("transform", "bank", "-o", "bank/a.mrg", status=1).stderr
    assert "read as a part of that folder" in run("transform", "bank", "-o", "bank/b.mrg").stderr


def test_a_forgotten_file_name_destroys_nothing(run, file):
    first = file(PRECIOUS, "a")
    run("compare", "bank/a.mrg", "--html", "a", "bank/a.mrg", status=1)
    assert first.read_text() == PRECIOUS


@pytest.mark.parametrize("name", ["transform", "ablate", "tune"])
def test_an_output_that_was_edited_is_the_users(run, tmp_path, name):
    arguments, others, inside = WRITERS[name]
    run(*arguments.split(), "out")
    edited = tmp_path / "out" / (inside or "")
    edited.write_text(edited.read_text("utf-8") + "# corrected\n", "utf-8")
    assert "has been changed" in run(*arguments.split(), "out", *others.split(), status=1).stderr


def test_outputs_are_known_without_their_record(run, cache_folder, tmp_path):
    shutil.copy(STORED / "pcfg-1.model", "model")
    shutil.copytree(STORED / "run-1", "run")
    run("transform", "bank", "-o", "trees")
    shutil.rmtree(cache_folder)
    run("extract", "bank", "-o", "model")
    run("transform", "bank", "-o", "trees")
    run("ablate", "--variant", "plain", "--out", "run")
    assert [path.name for path in (tmp_path / "run/parses").iterdir()] == ["01-plain.mrg"]


def test_a_folder_called_work_does_not_make_a_run(run, file):
    file("notes", "paper/work/notes.txt")
    results = file("my table", "paper/results.tex")
    run("ablate", "--variant", "plain", "--out", "paper", status=1)
    assert results.read_text() == "my table"


def test_a_failed_rerun_leaves_the_earlier_run_whole(run, tmp_path):
    run("ablate", "--variant", "plain", "--out", "run")
    before = {path: path.read_bytes() for path in tmp_path.glob("run/[!w.]*.*")}
    run("ablate", "--variant", "v=2", "--max-length", 1, "--out", "run", status=1)
    assert {path: path.read_bytes() for path in before} == before and len(before) == 8


def test_a_run_is_extended_from_its_own_experiment_file(run, tmp_path):
    run("ablate", "--variant", "plain", "--out", "run")
    run("ablate", "--config", "run/experiment.toml", "--variant", "v=2", "--out", "run")
    again = json.loads(run("ablate", "--config", "run/experiment.toml", "--json").stdout)
    assert [row["name"] for row in again["results"]] == ["plain", "v=2"]
    assert "belongs to a run" in run("tune", "--out", "run", status=1).stderr


def test_python_saves_behind_the_same_guard(file):
    grammar, path = workbench.extract("bank"), file(PRECIOUS)
    with pytest.raises(workbench.WorkbenchError, match="would be lost"):
        grammar.save(path)
    grammar.save(path, force=True)
    grammar.save(path)
    assert workbench.load(path).variant == grammar.variant
