"""No score is helped by the answer, the test part, or the order of the rows."""

import json
import time
import unicodedata

import pytest
from helpers import FAULTS, SAMPLE, STORED
from toy_dependencies import edited, treebank

import workbench

EMPTY_NODE = "1.1\tgone\tgo\tVERB\t_\t_\t_\t_\t1:dep\t_"


def columns(text, number):
    return {line.split("\t")[number] for line in text.splitlines() if "\t" in line}


def fully_annotated(count):
    text = edited(treebank(count), 8, lambda _: "0:root")
    text = edited(text, 9, lambda _: "Gloss=secret|SpaceAfter=No")
    text = text.replace("# text", "# s_type = secret\n# text")
    return text.replace("\n2\t", f"\n{EMPTY_NODE}\n2\t", 1)


@pytest.mark.slow
def test_a_runs_parses_have_none_of_the_gold_annotation(run, file, tmp_path):
    gold = file(fully_annotated(20), "gold.conllu")
    variant = "--variant", "arc-standard,beam=1,epochs=1"
    run("ablate", "--train", gold, "--test", gold, *variant, "--out", tmp_path / "run")
    (parses,) = (path.read_text("utf-8") for path in tmp_path.glob("run/parses/*"))
    assert columns(parses, 2) == columns(parses, 5) == columns(parses, 8) == {"_"}
    assert columns(parses, 9) == {"SpaceAfter=No", "_"}
    assert "secret" not in parses and "gone" not in parses
    assert "\tzum\t" in parses and "# sent_id = 20\n# text = " in parses


@pytest.mark.slow
def test_a_new_tree_drops_the_old_graph_and_says_what_it_copies(run, file):
    model = STORED / "arc-standard-2.model"
    result = run("parse", model, file(fully_annotated(3), "in.conllu"), "--input", "conllu")
    assert columns(result.stdout, 8) == {"_"} and "gone" not in result.stdout
    assert "Case=Nom" in result.stdout and "Gloss=secret" in result.stdout
    assert result.stderr.count("not predicted: LEMMA, FEATS, MISC") == 1
    assert result.stderr.count("DEPS and empty nodes") == 1
    stale = run("parse", model, FAULTS / "stale-deps.conllu", "--input", "conllu").stdout
    assert columns(stale, 8) == {"_"}


@pytest.mark.slow
@pytest.mark.parametrize("form", ["tokens", "text", "document"])
def test_new_conll_u_has_composed_accents(run, form):
    text = unicodedata.normalize("NFD", "Zoé va .")
    result = run("parse", STORED / "arc-standard-2.model", "--input", form, stdin=text)
    assert "# text = Zoé va .\n1\tZoé\t" in result.stdout and "NFC" in result.stderr


def test_converted_trees_have_composed_accents(run):
    text = unicodedata.normalize("NFD", "(S (NN Zoé) (VB va))")
    assert "1\tZoé\t" in run("transform", "-", "--to", "conllu", stdin=text).stdout


def test_folds_say_that_they_score_the_test_tenth_and_can_leave_it_out(run, tmp_path):
    bank = SAMPLE / "train"
    options = "--variant", "h=0", "--folds", 2, "--max-length", 0
    assert "--without-test" in run("ablate", bank, *options).stderr
    assert "--without-test" not in run("ablate", SAMPLE, *options).stderr
    assert (
        "--without-test"
        not in run("ablate", bank, *options, "--without-test", "--out", tmp_path).stderr
    )

    def sentences(*paths):
        return sorted(run("transform", *paths).stdout.splitlines())

    assert sentences(tmp_path / "gold.mrg") == sentences(f"{bank}:train", f"{bank}:dev")
    again = run("ablate", "--config", tmp_path / "experiment.toml", "--json").stdout
    assert json.loads(again)["test"]["trees"] == 216
    run("ablate", bank, "--without-test", status=2)


@pytest.mark.slow
def test_each_row_is_charged_for_the_work_that_it_shares(monkeypatch):
    """The clock stands still, but for a second in each epoch."""
    from workbench.learning import epochs

    spent = [0]
    run_epoch = epochs._run_epoch

    def slow_epoch(*arguments):
        spent[0] += 1
        run_epoch(*arguments)

    monkeypatch.setattr(epochs, "_run_epoch", slow_epoch)
    monkeypatch.setattr(time, "thread_time", lambda: spent[0])

    def seconds(*variants):
        table = workbench.ablate(
            train=SAMPLE / "dev", test=SAMPLE / "dev", variants=variants, jobs=1
        )
        return dict(zip(table["name"], table["training_seconds"].round(), strict=True))

    reranked = "perceptron,epochs=1,rerank,rerank-folds=2,rerank-epochs=1"
    variants = "crf,epochs=1", "perceptron,epochs=2", reranked, f"{reranked},no-rerank-heads"
    alone = {name: time for variant in variants for name, time in seconds(variant).items()}
    assert alone["crf,epochs=1"] == 6 * 3 + 1  # six taggers of three epochs each
    assert seconds(*variants) == seconds(*variants[::-1]) == alone
