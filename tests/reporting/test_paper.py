"""Tables, trees and plots for a paper."""

import json
import re
import shutil
import subprocess

import pytest
from helpers import FAULTS

from workbench.corpora.loading import read_corpus
from workbench.reporting.latex_text import latex_text
from workbench.reporting.plots import score_against
from workbench.scoring.metrics import F1

HAS_LATEX = shutil.which("pdflatex") and subprocess.getoutput("kpsewhich forest.sty")
needs_latex = pytest.mark.skipif(not HAS_LATEX, reason="there is no pdflatex with forest")
LONG_NAME = "km03,no-right-rec-np,subcat,tag-word=20,v-min=30,h-min=30,decode=max-brackets"


def compile_page(folder, body, names=("booktabs", "forest", "amssymb")):
    """Fails on any error or overfull box."""
    packages = "".join(rf"\usepackage{{{name}}}" for name in names)
    source = (
        rf"\documentclass{{article}}{packages}\begin{{document}}" f"\n{body}\n" r"\end{document}"
    )
    (folder / "paper.tex").write_text(source, "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert result.returncode == 0, result.stdout[-1500:]
    assert not re.findall("Overfull.*", result.stdout)


@needs_latex
@pytest.mark.slow
def test_tables_and_trees_fit_an_article(run, tmp_path, model_file):
    rows = ["--variant", "plain", "--variant", LONG_NAME, "--variant", "h=1,add-empty"]
    run("ablate", *rows, "--dependencies", "--learning-curve", "--out", tmp_path / "run")
    tables = (tmp_path / "run/results.tex").read_text("utf-8")
    words = ["β", "5′", "≥", "Þórður", "łąka", "ő", "m²", "„x“", "50%", "[a]", "a,b=c", "Ωmega"] * 3
    wide = f"(S {' '.join(f'(N {word})' for word in words)})"
    trees = [run("draw", tree, "--to", "latex").stdout for tree in (wide, "(S (N a))")]
    chart = run("chart", FAULTS / "ambiguous.cfg", "wug " * 8, "--to", "latex").stdout
    tall = run("chart", model_file, "She saw him .", "--top", 0, "--to", "latex").stdout
    deep = run("draw", "(S " * 40 + "(N a)" + ")" * 40, "--to", "latex").stdout
    trees.append(run("draw", "(S (VP ($, 0=%) (V 2=b_c)) (N 1=&))", "--to", "latex").stdout)
    steps = run("draw", "(S (N a) (V b) (N c))", "--variant", "v=2,h=1", "--to", "latex").stdout
    parts = [tables, *trees, chart, tall, deep, steps]
    for number, part in enumerate(parts):
        (tmp_path / f"{number}.tex").write_text(part, "utf-8")
    compile_page(tmp_path, "".join(f"\\input{{{number}}}\n\n" for number in range(len(parts))))
    assert max(map(len, tall.splitlines())) < 1000
    compile_page(
        tmp_path, run("chart", FAULTS / "ambiguous.cfg", "wug", "--to", "latex").stdout, ()
    )
    assert "sent/s" in tables


@needs_latex
def test_every_character_of_craft_compiles(data, tmp_path):
    trees = read_corpus([data / "craft"]).trees
    characters = sorted({each for tree in trees for word in tree.words() for each in word})
    compile_page(tmp_path, "\n\n".join(map(latex_text, characters)))


@needs_latex
@pytest.mark.slow
def test_the_reference_table_fits_with_its_large_numbers(tmp_path):
    from workbench.reporting.latex_tables import as_latex
    from workbench.reporting.table import Column, Table

    headers = ["syms", "rules", "P", "R", "F1", "95% CI", "ΔF1", "p", "exact", "fail", "sent/s"]
    cells = [
        "10532",
        "4398883",
        "88.3",
        "87.0",
        "87.7",
        "87.1–88.3",
        "+11.0",
        "<.001",
        "39.2",
        "25",
        "1299",
    ]
    columns = [Column("name", "variant"), *(Column(each, each, "s") for each in headers)]
    record = {"name": "neural,pretrained=sentence-transformers/all-MiniLM-L6-v2"}
    table = Table("", columns, [record | dict(zip(headers, cells, strict=True))], [], (0, "F1"))
    compile_page(tmp_path, as_latex(table))


def test_another_script_is_kept_and_named(run):
    text = run("draw", "(S (N я))", "--to", "latex").stdout
    assert text.startswith("% Needs XeLaTeX") and "{я}" in text


@pytest.fixture(scope="module")
def named_run(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    names = ["--name", "Ours & theirs", "--name", ""]
    run("ablate", "--grid", "h=0,1,2", *names, "--columns", "f1,p,speed", "--out", folder)
    return folder


def test_rows_are_named_and_columns_chosen(named_run):
    lines = (named_run / "results.md").read_text("utf-8").splitlines()
    assert lines[2] == "| variant | F1 | Holm p | sent/s |"
    assert [line.split(" | ")[0] for line in lines[4:7]] == [r"| Ours \& theirs", "| h=1", "| h=2"]
    for name in ("scores", "differences", "size", "errors", "grid"):
        assert (named_run / f"plots/{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (named_run / f"plots/{name}.svg").read_bytes().startswith(b"<svg")


def test_compare_writes_the_same_exports(run, named_run, tmp_path):
    options = ["--row", 2, "--row", 1, "--name", "B", "--columns", "rules,f1", "--out", tmp_path]
    rows = json.loads(run("compare", named_run, *options, "--json").stdout)["results"]
    assert [row["name"] for row in rows] == ["B", "Ours & theirs"]
    assert f"B & {rows[0]['rules']:,} & " in (tmp_path / "results.tex").read_text("utf-8")
    assert (tmp_path / "plots/scores.pdf").is_file()
    assert str(named_run.parent) not in (tmp_path / "report.html").read_text("utf-8")
    run("compare", named_run, "--row", 1, "--out", tmp_path)
    assert not (tmp_path / "plots").exists()
    run("compare", named_run, "--out", named_run, status=2)
    (tmp_path / "results.tex").write_text("mine")
    run("compare", named_run, "--out", tmp_path, status=1)


def test_a_renamed_row_is_found_by_its_variant_too(run, named_run):
    for wanted in ("Ours & theirs", "h=0", "h=2,h=0"):
        rows = json.loads(run("compare", named_run, "--row", wanted, "--json").stdout)["results"]
        assert [row["name"] for row in rows] == ["Ours & theirs"]
    assert "no row 'h=5'" in run("compare", named_run, "--row", "h=5", status=2).stderr


def test_a_renamed_row_with_a_split_of_ones_own_is_found(run, file, tmp_path):
    splits = file('[[split]]\nname = "mine"\ntag = "IN"\nwords = "of"', "s.toml")
    variants = {"A": "h=1", "B": "h=1,mine", "C": "h=0 & mine"}
    rows = [part for name, each in variants.items() for part in ("--variant", each, "--name", name)]
    run("ablate", "--splits", splits, *rows, "--out", tmp_path / "run")
    for name, variant in variants.items():
        output = run("compare", tmp_path / "run", "--row", variant, "--json").stdout
        assert [row["name"] for row in json.loads(output)["results"]] == [name]


def test_wrong_columns_and_names_are_refused(run):
    assert "Did you mean 'speed'" in run("ablate", "--columns", "sped", status=2).stderr
    names = ["--name", "a", "--name", "b"]
    assert "2 names for 1 row" in run("ablate", "--variant", "plain", *names, status=2).stderr


def test_names_stay_with_their_rows_when_a_row_is_added(run, named_run):
    added = ["--config", named_run / "experiment.toml", "--variant", "v=2", "--json"]
    for more, first in (([], "v=2"), (["--name", "New"], "New")):
        rows = json.loads(run("ablate", *added, *more).stdout)["results"]
        assert [row["name"] for row in rows] == [first, "Ours & theirs", "h=1", "h=2"]


def test_an_interval_beside_another_score_says_whose_it_is(run, named_run):
    header = run("compare", named_run, "--columns", "P,ci", "--table", "results").stdout
    assert header.splitlines()[1].split() == ["system", "P", "F1", "95%", "CI"]


def test_what_a_pdf_cannot_show_gets_a_notice(run, named_run, tmp_path):
    result = run("compare", named_run, "--name", "基线", "--out", tmp_path)
    assert "no font for 基线" in result.stderr
    assert str(named_run) not in (tmp_path / "results.csv").read_text("utf-8")
    run("compare", named_run, "--name", "h=1", status=2)


def test_pages_made_from_a_run_are_titled_by_its_treebank(run, named_run, tmp_path):
    for command in ("errors", "compare"):
        run(command, named_run, "--html", tmp_path / f"{command}.html")
        assert "<title>sample:dev: " in (tmp_path / f"{command}.html").read_text("utf-8")


@pytest.mark.parametrize("speeds", [(133, 4069), (20, 17_000), (4000, 5_000_000)])
def test_a_logarithmic_axis_has_plain_numbers(speeds):
    results = [{"name": "a", "f1": 80 + n, "speed": speed} for n, speed in enumerate(speeds)]
    axes = score_against(results, F1, "speed", "speed").axes
    axes.figure.draw_without_rendering()
    labels = [label.get_text() for label in axes.get_xticklabels(which="both")]
    assert len(labels) > 2 and all(label.replace(",", "").isdigit() for label in labels)
