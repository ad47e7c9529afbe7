"""The dependency parsers, through the commands."""

import io
import json
import shutil

import pytest
from helpers import STORED, needs_torch
from toy_dependencies import edited, treebank, write_treebank
from udtools import udeval
from udtools.validator import Validator

import workbench

pytestmark = pytest.mark.slow

LINEAR = ["arc-standard", "eisner", "mst"]
NETWORKS = [
    pytest.param(f"{kind},scorer=neural,size=32,epochs=15", marks=needs_torch)
    for kind in ("arc-standard", "mst")
]


@pytest.fixture(scope="module")
def bank(tmp_path_factory):
    return write_treebank(tmp_path_factory.mktemp("toy"))


@pytest.fixture(scope="module")
def folder(run, bank, tmp_path_factory):
    path = tmp_path_factory.mktemp("run")
    run("ablate", bank, "--out", path)
    return path


@pytest.fixture(scope="module", params=LINEAR)
def model(request, folder):
    return next(folder.glob(f"models/*-{request.param}.model"))


def report(run, *arguments, **options):
    return json.loads(run(*arguments, "--json", **options).stdout)


def rows(text):
    return [line.split("\t") for line in text.splitlines() if line[:1].isdigit()]


def is_valid(path):
    errors = io.StringIO()
    passed = Validator(lang="ud", level=2, output=errors).validate_files([str(path)]).passed()
    return passed or errors.getvalue()


def test_they_learn_and_only_eisner_misses_crossing_arcs(run, folder):
    results = json.loads((folder / "results.json").read_text("utf-8"))["results"]
    assert [row["name"] for row in results] == LINEAR
    for row in results:
        assert row["las"] > 85 and row["upos"] > 95 and row["xpos"] > 95
        crossing = report(run, "errors", folder, "--row", row["name"])["projectivity"][1]
        assert crossing["gold"] > 5
        assert crossing["test"] == 0 if row["name"] == "eisner" else crossing["las"] > 70


@pytest.mark.parametrize("variant", NETWORKS)
def test_a_network_learns_too(run, bank, variant):
    (row,) = report(run, "ablate", bank, "--variant", variant)["results"]
    assert row["las"] > 85 and row["upos"] > 95 and row["xpos"] > 95
    (row,) = report(run, "ablate", bank, "--variant", f"{variant},epochs=1", "--gold-tags")[
        "results"
    ]
    assert row["upos"] == row["xpos"] == 100 > row["las"]


def test_a_run_scores_alike_in_every_command_and_by_the_official_scorer(run, folder):
    stored = json.loads((folder / "results.json").read_text("utf-8"))
    again = report(run, "compare", folder)["results"]
    assert stored["max_length"] is None and "subtypes:ignored" in stored["signature"]
    gold = udeval.load_conllu_file(folder / "gold.conllu")
    for row, compared in zip(stored["results"], again, strict=True):
        for key in (
            "las",
            "las_low",
            "uas_high",
            "p_value",
            "uas_p_holm",
            "las_difference",
            "signature",
        ):
            assert row[key] == compared[key]
        assert (
            report(run, "eval", folder / "gold.conllu", folder / row["parses"])["las"] == row["las"]
        )
        official = udeval.evaluate(gold, udeval.load_conllu_file(folder / row["parses"]))
        for key in ("uas", "las", "upos", "xpos"):
            assert row[key] == pytest.approx(100 * official[key.upper()].f1)


def test_parsing_conllu_keeps_the_rest_and_never_looks_at_the_answers(run, model, file):
    text = treebank(20, 7).replace("\n2\t", "\n1.1\tgap" + "\t_" * 8 + "\n2\t", 1)
    parsed = run("parse", model, "--input", "conllu", stdin=text).stdout
    blind = text
    for column in (3, 4, 6, 7):
        blind = edited(blind, column, lambda _: "_")
    parsed_blind = run(
        "parse", model, "--input", "conllu", stdin=edited(blind, 5, lambda _: "_")
    ).stdout
    assert parsed_blind == edited(parsed, 5, lambda _: "_")
    for column in (3, 4, 6, 7):
        parsed = edited(parsed, column, lambda _: "_")
    assert parsed == blind.replace("\n1.1\tgap" + "\t_" * 8, "")  # that was the old graph's


def test_given_tags_stay_in_their_own_column(run, model):
    line = "wugus/NOUN zibt/V daxum/NEW\n"
    result = run("parse", model, "--input", "tagged", stdin=line)
    assert [row[3:5] for row in rows(result.stdout)] == [
        ["NOUN", "N"],
        ["VERB", "V"],
        ["NOUN", "NEW"],
    ]
    assert "no tag 'NEW'" in result.stderr and "NOUN" not in result.stderr
    text = edited(edited(treebank(3), 3, lambda _: "X"), 4, lambda _: "_")
    found = run("parse", model, "--input", "conllu", "--gold-tags", stdin=text).stdout
    assert {(row[3], row[4] in "NVAPD$(") for row in rows(found) if row[0].isdigit()} == {
        ("X", True)
    }


@pytest.mark.parametrize("form", ["tokens", "text"])
def test_any_line_gives_valid_conllu_with_the_words_as_typed(run, model, file, form):
    lines = ['wugus ( " zibt " ) -LRB- “ l’dax ” ``', "", "zibt", "wugus " * 501]
    result = run("parse", model, "--input", form, stdin="\n".join(lines) + "\n")
    assert [row[1] for row in rows(result.stdout)] == " ".join(lines).split()
    assert "# sent_id = 3\n" in result.stdout and "# no_parse = it has 501" in result.stdout
    assert "input:4: no parse" in result.stderr
    assert is_valid(file(result.stdout, "parsed.conllu")) is True
    assert "▶" in run("draw", stdin=result.stdout).stdout


@pytest.mark.parametrize("variant", ["arc-standard,beam=1,epochs=1", "mst,epochs=1"])
def test_parses_of_real_treebanks_pass_the_validator_and_score_as_officially(
    run, data, tmp_path, variant
):
    for path in (
        data / "latin-ud/la_perseus-ud-test.conllu",
        data / "gum-ud/dev/GUM_bio_byron.conllu",
    ):
        train = data / "gum-ud/dev/GUM_bio_emperor.conllu"
        run("extract", train, "--variant", variant, "-o", tmp_path / "model")
        parsed = tmp_path / "parsed.conllu"
        parsed.write_text(
            run("parse", tmp_path / "model", path, "--input", "conllu").stdout, "utf-8"
        )
        assert is_valid(parsed) is True
        ours = report(run, "eval", path, parsed, "--ud")
        official = udeval.evaluate(*map(udeval.load_conllu_file, (path, parsed)))
        for key in ("uas", "las", "upos", "xpos"):
            assert ours[key] == pytest.approx(100 * official[key.upper()].f1)


def test_a_grammar_and_a_dependency_parser_share_a_table(run, tmp_path):
    alone = report(run, "ablate", "--variant", "h=1", "--dependencies")["results"][0]
    variants = "--variant", "h=1", "--variant", "eisner,epochs=2"
    grammar, parser = report(run, "ablate", *variants, "--out", tmp_path)["results"]
    assert [grammar[key] for key in ("f1", "uas", "las")] == [
        alone[key] for key in ("f1", "uas", "las")
    ]
    assert parser["f1"] is None and parser["difference"] == parser["las"] - grammar["las"]
    assert [row["las"] for row in report(run, "compare", tmp_path)["results"]] == [
        grammar["las"],
        parser["las"],
    ]
    assert "labels" in report(run, "errors", tmp_path, "--row", 1)
    assert "projectivity" in report(run, "errors", tmp_path, "--row", 2)
    lines = run("ablate", *variants, "--out", tmp_path).stdout.splitlines()
    assert max(len(line) for line in lines if "Signature" not in line) <= 80


@pytest.mark.parametrize("kind", LINEAR)
def test_several_roots_are_learned_and_broken_trees_are_counted(run, file, tmp_path, kind):
    two_roots = "1\ta\t_\tN\tN\t_\t0\tROOT\n2\t.\t_\tP\tP\t_\t0\tpunc\n\n"
    cycle = "1\tb\t_\tN\tN\t_\t2\tx\n2\tc\t_\tN\tN\t_\t1\tx\n\n"
    path = file(two_roots * 5 + cycle, "train.conll")
    result = run("extract", path, "--variant", kind, "-o", tmp_path / "model")
    assert "left 1 sentence out of training" in result.stderr and "'b c'" in result.stderr
    found = report(run, "parse", tmp_path / "model", stdin="a .\n")
    assert (found["heads"], found["relations"]) == ([0, 0], ["ROOT", "punc"])


@pytest.mark.parametrize("lacking", [[3], [4], [3, 4], [3, 4, 5]])
def test_a_treebank_may_lack_either_column_of_tags(run, file, lacking):
    text = treebank(120)
    for column in lacking:
        text = edited(text, column, lambda _: "_")
    for options in ([], ["--gold-tags"]):
        (row,) = report(run, "ablate", file(text, "t.conllu"), "--variant", "mst", *options)[
            "results"
        ]
        assert (row["upos"] is None, row["xpos"] is None) == (3 in lacking, 4 in lacking)
        assert row["las"] > 70


def test_gold_tags_that_a_model_cannot_predict_are_not_taken_for_its_own(run, file, tmp_path):
    train = file(edited(treebank(30), 4, lambda _: "_"), "train.conllu")
    test = file(treebank(5), "test.conllu")
    run("ablate", "--train", train, "--test", test, "--variant", "mst", "--out", tmp_path / "run")
    assert report(run, "compare", tmp_path / "run")["results"][0]["xpos"] == 0
    result = run("parse", tmp_path / "run/models/01-mst.model", test, "--input", "conllu")
    assert result.stderr.count("predicts no XPOS") == 1 and "\t$(\t" in result.stdout


def test_chart_shows_the_parsers_transitions_and_the_oracles(run, folder):
    model = folder / "models/01-arc-standard.model"
    steps = report(run, "chart", model, "wugus zibt")["steps"]
    assert [step["action"] for step in steps] == [
        "shift",
        "shift",
        "left-arc nsubj:agent",
        "root root",
    ]
    assert (steps[2]["stack"], steps[1]["buffer"]) == ("wugus zibt", "zibt")
    crossing = "1 a _ X _ _ 3 x _ _\n2 b _ X _ _ 0 root _ _\n3 c _ X _ _ 2 y _ _"
    assert "swap" in run("chart", model, crossing).stdout
    assert "left-arc S:VP:NP" in run("chart", model, "(S (NP (NN a)) (VP (VB b)))").stdout


@pytest.mark.parametrize(
    ("kind", "template"),
    [
        ("arc-standard", "s0.prefix1 s1.inflection"),
        ("mst", "head.prefix1 between.lower"),
        ("eisner", "mother.prefix1"),
    ],
)
def test_a_users_templates_get_weights(run, bank, file, tmp_path, kind, template):
    features = file(f'[[features]]\nname = "mine"\ntemplates = ["{template}"]', "f.toml")
    run(
        "extract",
        f"{bank}:train",
        "--features",
        features,
        "--variant",
        f"{kind},mine",
        "-o",
        tmp_path / "m",
    )
    found = report(run, "grammar", tmp_path / "m", "mine")["features"]
    assert found and all(template.split()[0] in each["feature"] for each in found)


def test_plans_folds_seeds_and_curves(run, bank, tmp_path):
    options = (
        "--folds",
        2,
        "--seeds",
        2,
        "--learning-curve",
        "--variant",
        "mst,epochs=1",
        "--variant",
        "eisner",
    )
    first, _ = report(run, "ablate", bank, *options, "--out", tmp_path)["results"]
    assert (
        first["sentences"] == 160 and len(first["folds"]["las"]) == len(first["seeds"]["las"]) == 2
    )
    assert first["learning_curve"][-1]["score"] == first["las"]
    again = run("ablate", "--config", tmp_path / "experiment.toml", "--out", tmp_path)
    assert "had finished before" in again.stderr and "LAS over 2 folds" in again.stdout
    names = [
        row["name"]
        for row in report(run, "ablate", bank, "--cumulative", "eisner,epochs=1")["results"]
    ]
    assert "+ arc-between" in names and "plain" not in names


def test_ud_is_the_default_until_something_else_is_asked_for(run, bank, tmp_path):
    def signature(*options):
        return report(run, "ablate", bank, "--variant", "mst,epochs=1", *options)["signature"]

    assert "|len:all|punct:scored|subtypes:ignored|" in signature()
    assert "|len:40|punct:scored|subtypes:ignored|" in signature("--max-length", 40)
    assert "|len:40|punct:left-out|gold" in signature("--no-ud")
    assert "|punct:DET|gold" in signature("--punctuation", "DET", "--out", tmp_path)
    again = report(run, "ablate", "--config", tmp_path / "experiment.toml", "--ud")
    assert "|len:all|punct:scored|subtypes:ignored|" in again["signature"]


def test_a_run_of_trees_can_replace_one_of_dependencies(run, folder, tmp_path):
    copy = shutil.copytree(folder, tmp_path / "run")
    run("ablate", "--variant", "plain", "--out", copy)
    assert not list(copy.rglob("*.conllu"))


def test_the_stored_run_of_dependencies_opens(run):
    folder = STORED / "run-1-dependencies"
    stored = json.loads((folder / "results.json").read_text("utf-8"))["results"]
    assert [row["las"] for row in report(run, "compare", folder)["results"]] == [
        row["las"] for row in stored
    ]


def test_python_gets_dependency_graphs(bank):
    grammar = workbench.extract(f"{bank}:train", "mst")
    graph = grammar.parse("wugus zibt daxum )")
    assert graph.root["word"] == "zibt" and graph.nodes[4]["word"] == ")"
    assert grammar.analyse(["wugus", "zibt"])["heads"] == [2, 0]
    result = workbench.evaluate([graph], [graph], ud=True)
    assert result.summary["las"] == 100 and result.sentences["arcs"].tolist() == [4]
    summary = workbench.evaluate([graph, graph], [None, graph], ud=True).summary
    assert (summary["las"], summary["failed"]) == (50, 1)


def test_what_they_lack_is_refused_in_one_line(run, model):
    assert "error: " in run("parse", model, "--kbest", 2, stdin="a\n", status=1).stderr
