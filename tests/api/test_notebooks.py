"""Grammars in Python, as a class would use them."""

import math

import nltk
import pytest
from helpers import REPOSITORY

import workbench

RULES = "S -> S S [0.4] | 'wug' [0.6]"


@pytest.mark.parametrize("grammar", [RULES, nltk.PCFG.fromstring(RULES)])
def test_parses_and_probabilities_are_nltks(grammar):
    words = ["wug"] * 4
    theirs = nltk.InsideChartParser(nltk.PCFG.fromstring(RULES)).parse(words)
    loaded = workbench.load(grammar)
    ours = {str(nltk.Tree.convert(tree)): tree.prob() for tree in loaded.parse_all(words)}
    assert ours == pytest.approx({str(nltk.Tree.convert(tree)): tree.prob() for tree in theirs})
    assert loaded.count(words) == len(ours) == 5


def test_a_cfg_keeps_its_words_apart_from_its_symbols():
    grammar = workbench.load(nltk.CFG.fromstring("S -> 'S' a '(' | S\na -> 'a' |"))
    assert grammar.count("S (") == math.inf and grammar.count("a") == 0


def test_normal_form_and_generation():
    grammar = workbench.load("S -> a S b | a b")
    normal = grammar.to_cnf()
    assert max(len(each.split()) for each in normal.rules()["expansion"]) == 2
    trees = grammar.generate(5, seed=1)
    assert [normal.count(tree.leaves()) for tree in trees] == [1] * 5


def test_a_chart_has_three_views():
    chart = workbench.load("S -> S S | '<b>'").chart("<b> <b> <b>")
    assert "⇐ S S @1" in repr(chart) and "<b>" not in chart._repr_html_()
    assert chart.to_frame()["ways"].map(len).max() == 2


@pytest.mark.parametrize(
    "given", [3, "no such file", nltk.grammar.FeatureGrammar.fromstring("S -> 'a'")]
)
def test_what_is_no_grammar_is_refused(given):
    with pytest.raises(workbench.WorkbenchError):
        workbench.load(given)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path):
    nbclient = pytest.importorskip("nbclient")
    nbformat = pytest.importorskip("nbformat")
    notebook = nbformat.read(REPOSITORY / "docs/tour.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert not [output for output in outputs if output.output_type == "error"]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/svg+xml" in each for each in shown) == 4
    assert sum('class="cky"' in each.get("text/html", "") for each in shown) == 1
