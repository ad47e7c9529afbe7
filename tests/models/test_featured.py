"""What every model with features must do, through the commands."""

import json
import math
from functools import cache
from itertools import compress

import pytest
from helpers import SAMPLE, predict, train, train_on

import workbench
from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.learning import epochs
from workbench.learning.held_out import brackets_of
from workbench.models.model_file import model_bytes, save_model
from workbench.trees.sentence import Sentence

pytestmark = pytest.mark.slow

OWN_TEMPLATE = {
    "tagger": "w0.suffix1 w+1.prefix1",
    "crf": "label first.prefix2",
    "perceptron": "rule after-split.prefix1",
    "shift-reduce": "s0.suffix2 q0.prefix1",
    "v=2,h=1,rerank": "node.label node.prefix2",
}
each_model = pytest.mark.parametrize("variant", OWN_TEMPLATE)


@cache
def training_trees():
    return read_corpus([SAMPLE / "train"])


@cache
def model_of(variant):
    return train_on(training_trees(), variant)


@pytest.fixture
def saved(variant, tmp_path):
    save_model(model_of(variant), tmp_path / "saved.model")
    return tmp_path / "saved.model"


@each_model
def test_it_learns(run, saved, variant):
    parses = run("parse", saved, SAMPLE / "dev", "--input", "trees").stdout
    scores = json.loads(run("eval", SAMPLE / "dev", "-", "--json", stdin=parses).stdout)
    assert scores["tagging"] > 90
    assert variant == "tagger" or scores["f1"] > 82


@pytest.mark.parametrize("variant", list(OWN_TEMPLATE)[1:])
def test_the_features_of_a_parse_add_up_to_its_score(variant):
    trained = model_of(variant)
    gold = read_corpus([SAMPLE / "dev"]).trees[:12]
    sentences = list(map(Sentence.of_tree, gold))
    decode = "viterbi" if variant == "crf" else ""
    found = predict(trained, sentences, kbest=2, derivations=True, decode=decode)
    compared = 0
    for sentence, best in zip(sentences, found, strict=True):
        for second in best.runners_up:
            weighed = trained.model.explain(second.tree, sentence, best)
            gap = sum(each.weight for each in weighed.chosen) - sum(
                each.weight for each in weighed.gold
            )
            # Read as a gold tree, the second may get other heads than the search gave it.
            compared += gap == pytest.approx(best.score - second.score, abs=0.01)
    assert compared >= (12 if "rerank" in variant else 4)


@each_model
def test_explain_lists_features_that_add_up_to_the_gap(run, saved):
    sentences = json.loads(run("explain", saved, SAMPLE / "dev", "--json").stdout)["sentences"]
    worst = max(sentences, key=lambda each: abs(each["gap"]))
    options = ["explain", saved, SAMPLE / "dev", "--sentence", worst["sentence"]]
    one = json.loads(run(*options, "--json").stdout)
    assert one["gap"] != 0
    assert sum(each["effect"] for each in one["features"]) == pytest.approx(one["gap"], abs=1e-4)
    assert "The effects add up to the gap" in " ".join(run(*options).stdout.split())


@each_model
def test_grammar_lists_the_heaviest_features(run, saved):
    features = json.loads(run("grammar", saved, "--json", "--top", 0).stdout)["features"]
    sizes = [abs(each["weight"]) for each in features]
    assert sizes == sorted(sizes, reverse=True)
    of_the = json.loads(run("grammar", saved, "the", "--json", "--top", 0).stdout)["features"]
    assert of_the == [each for each in features if "=the " in each["feature"] + " "] != []
    assert "heaviest features" in run("grammar", saved).stdout


@each_model
def test_a_users_templates_get_weights_and_travel_with_the_run(run, file, tmp_path, variant):
    own = file(f'[[features]]\nname = "mine"\ntemplates = ["{OWN_TEMPLATE[variant]}"]', "own.toml")
    options = ["--features", own, "--variant", f"{variant},mine", "--json"]
    first = json.loads(run("ablate", *options, "--out", tmp_path / "run").stdout)
    own.unlink()
    again = json.loads(run("ablate", "--config", tmp_path / "run/experiment.toml", "--json").stdout)
    assert again["results"][0]["tagging"] == first["results"][0]["tagging"]
    assert again["results"][0]["f1"] == first["results"][0]["f1"]
    (model,) = (tmp_path / "run/models").glob("*.model")
    listed = json.loads(run("grammar", model, "mine", "--json").stdout)["features"]
    assert {each["group"] for each in listed} == {"mine"}
    assert "error class" in run("errors", tmp_path / "run").stdout


@pytest.mark.parametrize(
    ("variant", "stage"),
    [
        ("crf", "epoch 3"),
        ("shift-reduce", "epoch 3"),
        ("v=2,h=1,rerank", "fold 3"),
        ("shift-reduce,epochs=1,beam=2,rerank,rerank-folds=3,rerank-epochs=1", "fold 3"),
    ],
)
def test_an_interrupted_training_resumes_to_the_same_model(
    cache_folder, monkeypatch, caplog, variant, stage
):
    monkeypatch.setattr(epochs, "CHECKPOINT_SECONDS", 0)
    earlier = stage.replace("3", "2")
    seen = []

    def interrupt(now, share):
        if now.startswith(stage):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):  # with one job, the stage before is surely finished
        train_on(training_trees(), variant, jobs=1, progress=interrupt)
    resumed = train_on(training_trees(), variant, progress=lambda now, _: seen.append(now))
    assert caplog.text.count("going on with an interrupted training") == 1
    assert any(now.startswith(stage) for now in seen)
    assert not any(now.startswith(earlier) for now in seen)
    assert not list(cache_folder.glob("training/*"))
    assert model_bytes(resumed) == model_bytes(model_of(variant))


def test_rows_that_share_forests_and_lists_score_as_they_do_alone():
    variants = [
        "crf",
        "crf,no-pruner",
        "h=1,perceptron",
        "h=1,rerank",
        "h=1,rerank,no-rerank-heads",
    ]
    together = workbench.ablate("sample", variants)["f1"].tolist()
    assert together[1:] == [workbench.ablate("sample", [each])["f1"][0] for each in variants[1:]]


def test_the_seed_matters():
    assert model_bytes(model_of("tagger,seed=1"))[-2000:] != model_bytes(model_of("tagger"))[-2000:]


@pytest.mark.parametrize("base", ["crf", "shift-reduce", "collins", "latent=1,iterations=3"])
def test_any_model_with_lists_can_be_reranked(run, base):
    table = run("ablate", "--variant", f"{base},rerank,rerank-folds=2", "--json").stdout
    (row,) = json.loads(table)["results"]
    assert row["f1"] > 75
    assert row["held_out_oracle_f1"] > 75


def test_a_model_without_lists_cannot(run):
    assert "lists" in run("ablate", "--variant", "right-branching,rerank", status=2).stderr


def test_taggers_are_compared_by_their_tags(run):
    options = ["ablate", "--variant", "tagger", "--variant", "tagger,no-affixes,no-own-word"]
    whole, less = json.loads(run(*options, "--json").stdout)["results"]
    assert less["difference"] == pytest.approx(less["tagging"] - whole["tagging"])
    assert less["p_value"] < 0.01
    assert "Δtags" in run(*options).stdout


def test_a_gold_bracket_matches_once_in_a_list():
    trained = train(
        "(S (S (S (N a))))\n(S (NP (NP (N a))) (V b))\n" * 2, "plain,rerank,rerank-folds=2"
    )
    assert trained.summary()["held_out_oracle_f1"] == 100
    assert one_line(predict(trained, [Sentence(["a"])])[0].tree).count("(S") <= 3


def test_a_taggers_other_tables_are_of_tags_too(run, tmp_path):
    options = ["--grid", "tagger epochs=1,2", "--folds", 2, "--seeds", 2, "--learning-curve"]
    row, _ = json.loads(run("ablate", *options, "--out", tmp_path / "run", "--json").stdout)[
        "results"
    ]
    assert row["seeds"]["tagging"][0] == row["learning_curve"][-1]["score"] == row["tagging"]
    assert row["folds"]["min"] <= row["tagging"] <= row["folds"]["max"]
    again, _ = json.loads(run("compare", tmp_path / "run", "--json").stdout)["results"]
    assert again["tagging_low"] == row["tagging_low"]


@each_model
def test_a_tree_that_cannot_be_scored_gets_no_score(run, saved, variant):
    summary = json.loads(run("explain", saved, "(NEW (NP (TAG a)) (VBD left))", "--json").stdout)
    assert summary["cause"] == "gold is not among the candidates"
    assert (summary["gap"] is None) == ("rerank" not in variant)


def test_a_rerankers_confidence_is_the_share_of_its_list_with_the_bracket():
    sentence = Sentence(["She", "saw", "the", "man", "with", "the", "telescope", "."])
    (found,) = predict(model_of("v=2,h=1,rerank"), [sentence], kbest=50, details=True)
    parses = [found, *found.runners_up]
    weights = [math.exp(each.score) for each in parses]
    assert min(found.confidences.values()) < 0.5 < max(found.confidences.values())
    for bracket, confidence in found.confidences.items():
        has_it = [bracket in brackets_of(each.tree) for each in parses]
        assert confidence == pytest.approx(sum(compress(weights, has_it)) / sum(weights))
