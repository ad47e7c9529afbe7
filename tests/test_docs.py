"""The README and docs: their commands run, their links lead somewhere, and installs work."""

import json
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from helpers import REPOSITORY, needs_torch

import workbench
from workbench.cli.main import app
from workbench.experiments.experiment import Experiment
from workbench.formats.dialects import Dialect, dialect_named, known_names
from workbench.records import option_fields

PAGES = [REPOSITORY / "README.md", *sorted((REPOSITORY / "docs").glob("*.md"))]
QUICK_PAGES = {
    "looking.md",
    "scoring.md",
    "variants.md",
    "files.md",
    "reading.md",
    "dialects.md",
    "your-treebank.md",
}


def blocks(page):
    return re.findall(r"(?ms)^```(sh|python|toml|output)\n(.*?)^```", page.read_text("utf-8"))


def run_line(run, line):
    """The output of a pipeline. Its `workbench` commands run in this process."""
    words = shlex.shlex(line, posix=True, punctuation_chars="|>")
    words.whitespace_split = True
    commands = [[]]
    for word in words:
        if word == "|":
            commands.append([])
        else:
            commands[-1] += (
                sorted(map(str, Path().glob(word))) if "/" in word and "*" in word else [word]
            )
    output = ""
    for command in commands:
        redirection = command[-2] if command[-2] in (">", ">>") else None
        program, *arguments = command[:-2] if redirection else command
        if program == "workbench":
            output = run(*arguments, stdin=output, columns=100).stdout
        else:
            output = subprocess.check_output([program, *arguments], input=output, text=True)
        if redirection:
            mode = "w" if redirection == ">" else "a"
            with Path(command[-1]).open(mode, encoding="utf-8") as file:
                file.write(output)
    return output


@pytest.mark.skipif(os.name != "posix", reason="the commands are for a POSIX shell")
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(
            page,
            marks=[
                *([] if page.name in QUICK_PAGES else [pytest.mark.slow]),
                *([needs_torch] if page.name == "networks.md" else []),
            ],
        )
        for page in PAGES
        if blocks(page)
    ],
    ids=lambda page: page.name,
)
def test_a_pages_commands_run_and_print_what_it_shows(page, run, tmp_path, monkeypatch, capsys):
    """An `output` block has lines that the block before it prints."""
    (tmp_path / "docs").symlink_to(REPOSITORY / "docs")
    monkeypatch.chdir(tmp_path)
    output = ""
    for language, code in blocks(page):
        if language == "toml":  # its first line names the file
            Path(code.split()[1]).write_text(code, "utf-8")
        elif language == "output":
            for line in code.splitlines():
                assert " ".join(line.split()) in " ".join(output.split())
        elif language == "python":
            exec(code, {})
            assert (output := capsys.readouterr().out)
        else:
            lines = code.replace("\\\n", " ").splitlines()
            assert (output := "".join(run_line(run, line) for line in lines))


def text_of(name):
    return (REPOSITORY / "docs" / name).read_text("utf-8")


def names_in_tables(page, heading):
    """The quoted names in the first column of the tables that have this heading."""
    tables = re.findall(rf"(?m)^\| {heading} \|.*\n((?:\|.*\n)+)", text_of(page))
    cells = [line.split("|")[1] for table in tables for line in table.splitlines()]
    assert cells
    return {name for cell in cells for name in re.findall(r"`([\w.-]+)", cell)}


@pytest.mark.parametrize("page", ["your-treebank.md", "files.md"])
def test_the_errors_in_the_manual_are_printed(run, monkeypatch, tmp_path, page):
    (tmp_path / "docs").symlink_to(REPOSITORY / "docs")
    (tmp_path / "README.md").write_text("Mine.")
    monkeypatch.chdir(tmp_path)
    shown = re.findall(r"(?m)^\$ workbench (.*)\n(error: .*)", text_of(page))
    assert shown
    for command, error in shown:
        assert error in " ".join(run(*command.split(), status=1).stderr.split())


def test_the_dialect_page_lists_the_dialects_and_their_keys(file):
    assert names_in_tables("dialects.md", "dialect") == {*known_names()}
    assert {*option_fields(Dialect)} <= names_in_tables("dialects.md", "key")
    (example,) = [code for kind, code in blocks(REPOSITORY / "docs/dialects.md") if kind == "toml"]
    assert dialect_named(str(file(example, "own.toml"))).classes["pp"] == ("sp",)


def test_every_flag_in_the_manual_exists():
    commands = typer.main.get_command(app).commands.values()
    flags = {flag for each in commands for parameter in each.params for flag in parameter.opts}
    for page in PAGES:
        prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
        assert set(re.findall(r"(?<![\w!-])--[a-z][a-z-]+", prose)) <= {*flags, "--help"}, page.name


def test_the_json_keys_in_the_manual_are_printed(run, model_file):
    table = run("ablate", "--variant", "plain", "--dependencies", "--json").stdout
    row = json.loads(table)["results"][0]
    for page in ("scoring.md", "dependencies.md"):
        assert names_in_tables(page, "JSON key") <= row.keys()
    parse = run("parse", model_file, "--json", "--kbest", 2, stdin="She left .").stdout
    assert names_in_tables("models.md", "key") <= json.loads(parse).keys()


def test_the_python_page_lists_the_public_names():
    listed = {name.split(".")[0] for name in names_in_tables("python.md", "name")} - {""}
    assert listed == {*workbench.__all__} - {"__version__", "Evaluation"}


def test_the_experiment_page_lists_the_keys_of_the_file():
    paragraph = text_of("experiments.md").split("The keys are the options")[1].split("\n\n")[0]
    assert {*option_fields(Experiment)} <= {*re.findall(r"`\[*(\w+)", paragraph)}


def test_the_kind_in_the_guide_is_the_products_own():
    source = (REPOSITORY / "workbench/models/baselines/right_branching.py").read_text("utf-8")
    shown = text_of("development.md").split("## Adding a kind")[1].split("```")[1]
    assert all(line in source for line in shown.splitlines()[1:] if line.strip() != "...")


@pytest.mark.parametrize(
    "page", [*PAGES, REPOSITORY / "reports/README.md"], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]


@pytest.mark.slow
@pytest.mark.skipif(not os.environ.get("CI"), reason="building needs the package index; set CI=1")
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_outside_the_checkout_runs(run, tmp_path, source):
    """The dependencies are this environment's, and the package itself is the installed copy."""
    pip, site = [sys.executable, "-m", "pip", "--quiet"], tmp_path / "site"
    requirement = f"git+{REPOSITORY.as_uri()}"
    if source == "wheel":
        subprocess.run([*pip, "wheel", "--no-deps", "-w", tmp_path, REPOSITORY], check=True)
        (requirement,) = tmp_path.glob("*.whl")
    subprocess.run([*pip, "install", "--no-deps", "--target", site, requirement], check=True)
    place = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site)}, "text": True}
    found = subprocess.check_output(
        [sys.executable, "-c", "import workbench as w; print(w.__file__)"], **place
    )
    assert Path(found.strip()).is_relative_to(site)
    assert "240" in subprocess.check_output(
        [site / "bin/workbench", "stats", "sample:train"], **place
    )
    if source == "git":  # the rest would be the same
        return
    run("ablate")
    command = [site / "bin/workbench", "ablate", "--out", "run"]
    result = subprocess.run(command, capture_output=True, check=True, **place)
    assert "demonstration" in result.stdout and (tmp_path / "run/report.html").exists()
    assert "compiling" not in result.stderr
