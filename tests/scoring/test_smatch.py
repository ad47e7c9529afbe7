"""Smatch against exhaustive search and the `smatch` package, and the reports that rest on it."""

import io
import json
import random
from itertools import permutations

import pytest
import smatch
from graphs import graph, roots
from helpers import MEANINGS
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.formats.graphs import penman_text
from workbench.scoring.graphs.smatch import match, smatch_of
from workbench.trees.graphs import Node, triples_of

GOLD = """# ::snt Anna does not want to go .
(w / want-01 :polarity -
    :ARG0 (p / person :name (n / name :op1 "Anna"))
    :ARG1 (g / go-02 :ARG0 p))
"""
PARSE = """# ::snt Anna does not want to go .
(a / want-01
    :ARG0 (b / person :name (c / name :op1 "Anna"))
    :ARG2 (d / go-01))
"""


def facts(triples, name):
    return {
        ("top", name(triples.top)),
        *(("concept", name(variable), each) for variable, each in triples.concepts.items()),
        *(("constant", name(source), role, value) for source, role, value in triples.attributes),
        *(("edge", name(source), role, name(target)) for source, role, target in triples.edges),
    }


def most_shared(one, other):
    small, large = sorted((one, other), key=lambda each: len(each.concepts))
    wanted = facts(large, str)
    return max(
        len(wanted & facts(small, dict(zip(small.concepts, chosen, strict=True)).get))
        for chosen in permutations(large.concepts, len(small.concepts))
    )


@given(roots(), roots(), st.integers(0, 5))
def test_small_graphs_score_as_by_exhaustive_search(gold, test, seed):
    gold, test = triples_of(gold), triples_of(test)
    found = match(gold, test, seed)
    assert found.matched == most_shared(gold, test)
    assert (found.gold, found.test) == (len(facts(gold, str)), len(facts(test, str)))
    assert found.test - len(found.extra) == found.matched


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("(a / go-02 :ARG0 (b / boy))", "(x / go-02 :ARG0 (y / Boy~e.1))"),
        ('(a / name :op1 "Anna")', "(a / name :op1 anna)"),
        ("(a / x :ARG0 (b / y :ARG1-of a))", "(a / x :ARG0 (b / y) :ARG1 b)"),
        ("(a / x :mod (b / y))", "(a / x :domain-of (b / y))"),
    ],
)
def test_other_ways_to_write_a_graph_score_100(one, other):
    assert smatch_of([(graph(one), graph(other))]) == 100


def test_huge_graphs_of_one_concept_end_and_repeat():
    def bush(seed):
        chance = random.Random(seed)
        nodes = [Node(f"v{n}", "and", []) for n in range(1500)]
        for index, node in enumerate(nodes[1:], 1):
            nodes[chance.randrange(index)].branches.append(("op1", node))
        return triples_of(nodes[0])

    found = match(bush(1), bush(2))
    assert 1500 < found.matched < found.gold == 3000
    assert match(bush(1), bush(2)) == found


def test_real_graphs_score_as_by_the_package(data):
    """Each graph is set against the next, with which it shares much."""
    graphs = read_corpus([data / "little-prince/dev.txt"]).trees
    sides = graphs[1:], graphs[:-1]
    files = (io.StringIO("\n\n".join(penman_text(g.root) for g in own)) for own in sides)
    ((_, _, f1),) = smatch.score_amr_pairs(*files)
    assert smatch_of(zip(*sides, strict=True)) == pytest.approx(100 * f1, abs=0.5)


def test_eval_counts_the_triples(run, file):
    score = json.loads(run("eval", file(GOLD, "gold"), file(PARSE, "test"), "--json").stdout)
    assert score["precision"] == pytest.approx(100 * 7 / 9)
    assert score["recall"] == pytest.approx(100 * 7 / 11)
    assert score["smatch"] == pytest.approx(70)


def test_a_failed_parse_earns_nothing(run, file):
    failed = file("# ::failure too long\n" + GOLD, "test")
    score = json.loads(run("eval", file(GOLD, "gold"), failed, "--json").stdout)
    assert (score["smatch"], score["failed"]) == (0, 1)


@pytest.mark.parametrize("core", ["ARG", "arg"])
def test_errors_scores_each_aspect(run, file, core):
    files = file(GOLD.replace("ARG", core), "gold"), file(PARSE.replace("ARG", core), "test")
    rows = json.loads(run("errors", *files, "--json").stdout)["aspects"]
    assert {row["aspect"]: row["f1"] for row in rows} == pytest.approx(
        {
            "unlabelled": 80,
            "without senses": 80,
            "concepts": 75,
            "names": 100,
            "negation": 0,
            "wiki links": None,
            "re-entrancies": 0,
            "roles": 100 * 6 / 11,
        }
    )


def test_errors_lists_the_triples_that_differ(run, file):
    shown = run("errors", file(GOLD, "gold"), file(PARSE, "test"), "--sentence", 1).stdout
    lines = {" ".join(line.split()) for line in shown.splitlines()}
    assert {line for line in lines if " add " in line or " remove " in line} == {
        "concept add g/go-02",
        "negation add w/want-01 :polarity -",
        "role add w/want-01 :ARG1 g/go-02",
        "re-entrancy add g/go-02 :ARG0 p/person",
        "concept remove d/go-01",
        "role remove a/want-01 :ARG2 d/go-01",
    }


@pytest.mark.slow
def test_an_experiment_is_the_same_at_any_jobs_and_in_compare(run, tmp_path):
    def rows(*arguments):
        results = json.loads(run(*arguments, "--json").stdout)["results"]
        return [(row["smatch"], row["p_value"], row["difference_low"]) for row in results]

    alone = rows("ablate", MEANINGS, "--jobs", 1, "--out", tmp_path / "run")
    assert alone[1][0] > alone[0][0] and 0 < alone[1][1] < 0.2 and alone[1][2] > 0
    assert rows("ablate", MEANINGS, "--jobs", 3) == alone
    assert rows("compare", MEANINGS / "dev.amr", *sorted(tmp_path.glob("run/parses/*"))) == alone
