"""Every command, on bracketed trees, on CoNLL-U and on graphs."""

import json
import re
import shlex

import pytest
import typer
from helpers import MEANINGS, SAMPLE

import workbench
from workbench.cli.main import app

# TREES is a treebank, MODEL was trained on it as VARIANT, and PARSES are that model's.
USES = [
    "ablate --train TREES --test TREES --variant VARIANT",
    "ablate --train TREES --test TREES --variant 'VARIANT & VARIANT,seed=1'",
    "agree TREES PARSES",
    "agree TREES PARSES TREES --merge OUT --majority",
    "chart MODEL 'She left .'",
    "combine PARSES TREES TREES",
    "compare TREES PARSES TREES",
    "doubts TREES --html OUT",
    "doubts TREES --model MODEL --input FORM",
    "draw TREES",
    "errors TREES PARSES",
    "errors TREES PARSES --by length",
    "eval TREES PARSES",
    "eval TREES PARSES --by pattern:NN",
    "evalb TREES TREES",
    "explain MODEL TREES",
    "extract TREES --variant VARIANT -o OUT",
    "extract TREES --variant km03 -o OUT",
    "generate MODEL",
    "grammar MODEL",
    "heads TREES",
    "parse MODEL TREES --input FORM",
    "parse MODEL TREES --input FORM --keep",
    "parse MODEL TREES --input FORM --to treebank --id-name new",
    "reestimate MODEL TREES --input FORM --rounds 1",
    "rewrite SCRIPT TREES",
    "search NN TREES",
    "search NN TREES --by length",
    "stats TREES",
    "stats TREES PARSES --by file",
    "stats TREES PARSES",
    "stats TREES --check",
    "surprisal MODEL TREES --input FORM",
    "transform TREES",
    "transform TREES --keep-all",
    "transform TREES --to conllu",
    "transform TREES --to tagged",
    "transform TREES --to tokens",
    "transform TREES --to trees",
    "transform TREES --variant v=2",
    "tune --train TREES --test TREES --suggest",
]
WITHOUT_A_TREEBANK = {"fetch", "variants"}
# Bracketed trees are never refused.
REFUSED_FOR_CONLLU = {
    "evalb TREES TREES": "EVALB scores brackets",
    "generate MODEL": "is not made of plain context-free rules",
    "heads TREES": "head rules choose among a phrase's children",
    "reestimate MODEL TREES --input FORM --rounds 1": "is not made of plain context-free rules",
    "surprisal MODEL TREES --input FORM": "gives no prefix probabilities",
    "transform TREES --to trees": "--to phrases makes those",
}
WORKING_ON_GRAPHS = {
    "ablate --train TREES --test TREES --variant VARIANT",
    "chart MODEL 'She left .'",
    "compare TREES PARSES TREES",
    "draw TREES",
    "errors TREES PARSES",
    "errors TREES PARSES --by length",
    "eval TREES PARSES",
    "extract TREES --variant VARIANT -o OUT",
    "grammar MODEL",
    "parse MODEL TREES --input FORM",
    "parse MODEL TREES --input FORM --to treebank --id-name new",
    "stats TREES",
    "stats TREES PARSES --by file",
    "stats TREES PARSES",
    "transform TREES",
    "transform TREES --keep-all",
    "transform TREES --to tokens",
    "transform TREES --to trees",
}
VARIANTS = {"trees": "h=1", "conllu": "arc-standard,beam=1,epochs=1"}


@pytest.fixture(scope="module", params=["trees", pytest.param("conllu", marks=pytest.mark.slow)])
def names(request, run, tmp_path_factory):
    form = request.param
    folder = tmp_path_factory.mktemp(form)
    trees, model, parses = (str(folder / name) for name in ("gold", "model", "parses"))
    run("transform", SAMPLE / "dev", "--to", form, "-o", trees)
    run("extract", trees, "--variant", VARIANTS[form], "-o", model)
    run("parse", model, trees, "--input", form, "-o", parses)
    (folder / "script").write_text("NN=noun\nset noun word thing\n")
    return {
        "SCRIPT": str(folder / "script"),
        "TREES": trees,
        "MODEL": model,
        "PARSES": parses,
        "VARIANT": VARIANTS[form],
        "FORM": form,
    }


def test_the_walk_has_every_command():
    walked = {use.split()[0] for use in USES}
    assert walked | WITHOUT_A_TREEBANK == typer.main.get_command(app).commands.keys()


def filled(use, names, folder):
    arguments = shlex.split(use)
    for name, value in {**names, "OUT": str(folder / "out")}.items():
        arguments = [argument.replace(name, value) for argument in arguments]
    return arguments


@pytest.mark.parametrize("use", USES)
def test_a_command_works_or_says_why_it_cannot(run, names, use, tmp_path):
    arguments = filled(use, names, tmp_path)
    reason = REFUSED_FOR_CONLLU.get(use) if names["FORM"] == "conllu" else None
    result = run(*arguments, status=1 if reason else 0)
    if reason:
        assert reason in " ".join(result.stderr.split())
    else:
        assert result.stdout or (tmp_path / "out").stat().st_size


@pytest.fixture(scope="module")
def graph_names(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("graphs")
    graphs, model, parses = map(str, (MEANINGS / "dev.amr", folder / "model", folder / "parses"))
    run("extract", graphs, "-o", model)
    run("parse", model, graphs, "--input", "trees", "-o", parses)
    (folder / "script").write_text("NN=noun\nset noun word thing\n")
    files = {"SCRIPT": str(folder / "script"), "TREES": graphs, "MODEL": model, "PARSES": parses}
    return files | {"VARIANT": "amr", "FORM": "trees"}


@pytest.mark.slow
@pytest.mark.parametrize("use", USES)
def test_on_graphs_a_command_works_or_refuses_in_a_line(run, graph_names, use, tmp_path):
    arguments = filled(use, graph_names, tmp_path)
    if use in WORKING_ON_GRAPHS:
        assert run(*arguments).stdout or (tmp_path / "out").stat().st_size
    else:
        (line,) = run(*arguments, status=2 if "&" in use else 1, columns=500).stderr.splitlines()
        assert re.match(r"error: .*(graphs|the amr model|only brackets and CoNLL-U)", line)


def test_python_gives_and_takes_the_same_treebank(run, names):
    trees = workbench.read_trees(names["TREES"])
    assert workbench.agree(trees, names["TREES"], table="disagreements").empty
    assert workbench.evaluate(trees, workbench.combine(trees, trees)).summary["exact"] == 100
    assert workbench.draw(trees[0], "svg") == run("draw", names["TREES"], "--to", "svg").stdout
    counts = json.loads(run("stats", names["TREES"], "--json").stdout)
    assert workbench.stats(trees).attrs["distinct_words"] == counts["distinct_words"]


def test_evalb_in_python_has_the_figures_of_the_report(run, file):
    gold = file("(S (NP (N a)) (VP (V b) (N c)))\n(S (N d))\n", "gold")
    test = file("(S (NP (N a) (V b)) (N c))\n(S (N e))\n", "test")
    summary, sentences = workbench.evalb(gold, test, cutoff=2)
    assert (
        summary["f1"] == pytest.approx(40)
        and "FMeasure       =  40.00" in run("evalb", gold, test).stdout
    )
    assert summary["error_sentences"] == summary["short_sentences"] == 1
    assert list(sentences["matched"]) == [1, 0]
