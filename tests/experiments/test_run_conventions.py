"""The same trees get the same score and number everywhere, and parses never become gold."""

import json
import shutil

import pytest
from helpers import FAULTS, SAMPLE, STORED
from test_rows import MERGES

SHARED_KEYS = ("f1", "f1_low", "f1_high", "difference", "p_value", "uas", "tagging", "signature")


def report(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


def as_format_1_wrote_it(folder):
    results = json.loads((folder / "results.json").read_text("utf-8"))
    results.pop("conventions", None)
    (folder / "results.json").write_text(json.dumps(results))


@pytest.mark.parametrize("is_older", [False, True])
def test_a_run_keeps_its_punctuation(run, tmp_path, is_older):
    trees = FAULTS / "run-folder-punct.psd"
    run("ablate", "--train", trees, "--test", trees, "--variant", "plain", "--out", tmp_path)
    if is_older:
        as_format_1_wrote_it(tmp_path)
    files = tmp_path / "gold.mrg", tmp_path / "parses/01-plain.mrg"
    assert report(run, "eval", *files)["f1"] == report(run, "errors", *files)["f1"] == 100
    assert report(run, "compare", *files, "--dialect", "icepahc")["results"][0]["f1"] == 100
    assert report(run, "eval", *files, "--punctuation", "")["f1"] < 100


def test_compare_repeats_the_runs_table(run, file, tmp_path):
    folder, heads = tmp_path / "run", file("* right\n", "heads")
    options = "--seed", 3, "--max-length", 12, "--punctuation", "DT", "--heads", heads
    variants = "--splits", file(MERGES, "m.toml"), "--grid", "v=1,2", "--variant", "phrases"
    table = report(run, "ablate", *options, *variants, "--dependencies", "--out", folder)
    parses = sorted(folder.glob("parses/*"))
    again = report(run, "compare", folder / "gold.mrg", *parses, "--dependencies")
    for row, same in zip(table["results"], again["results"], strict=True):
        assert [same[key] for key in SHARED_KEYS] == [row[key] for key in SHARED_KEYS]


@pytest.mark.parametrize("is_older", [False, True])
def test_a_sentence_has_one_number(run, tmp_path, model_file, is_older):
    run("ablate", "--variant", "plain", "--max-length", 9, "--out", tmp_path)
    if is_older:
        as_format_1_wrote_it(tmp_path)
    gold, parses = tmp_path / "gold.mrg", tmp_path / "parses/01-plain.mrg"
    number = int((tmp_path / "counts/01-plain.csv").read_text().split()[-1].split(",")[0])
    words = run("transform", SAMPLE / "dev", "--to", "tokens").stdout.splitlines()[number - 1]
    assert number > len(gold.read_text().splitlines())
    assert report(run, "errors", gold, parses, "--sentence", number)["examples"][0]["text"] == words
    assert report(run, "explain", model_file, gold, "--sentence", number)["text"] == words
    assert report(run, "search", "ROOT", gold)["matches"][-1]["sentence"] == number
    assert words.split()[0] in run("draw", parses, "--sentence", number).stdout


def test_a_run_is_scored_against_files_that_have_all_its_sentences(run, tmp_path):
    (row,) = report(run, "ablate", "--variant", "h=0", "--max-length", 9, "--out", tmp_path)[
        "results"
    ]
    assert report(run, "eval", tmp_path / "gold.mrg", SAMPLE / "dev")["f1"] == 100
    whole = report(run, "eval", SAMPLE / "dev", tmp_path / "parses/01-h=0.mrg")
    assert (whole["f1"], whole["signature"]) == (row["f1"], row["signature"])


def test_a_damaged_run_is_named(run, tmp_path):
    folder = shutil.copytree(STORED / "run-1", tmp_path / "run")
    (folder / "results.json").write_text('{"format": "treebank-workbench run"}')
    assert "the run is damaged" in run("stats", folder / "gold.mrg", status=1).stderr


def scores(run, *arguments):
    found = report(run, "ablate", "--variant", "plain", *arguments)
    return found["train"]["trees"], found["test"]["trees"], found["results"][0]["f1"]


@pytest.mark.parametrize("out", ["run", ".", "dev/run", "train.run"])
@pytest.mark.parametrize("is_split", [False, True])
def test_a_run_inside_its_treebank_is_not_read(run, tmp_path, out, is_split):
    bank = shutil.copytree(SAMPLE if is_split else SAMPLE / "train", tmp_path / "bank")
    assert scores(run, bank, "--out", bank / out) == scores(run, bank, "--out", bank / out)


@pytest.fixture
def bank(run, file, tmp_path):
    for part in ("train", "dev"):
        file(run("transform", SAMPLE / part).stdout, f"bank/{part}.mrg")
    return tmp_path / "bank"


@pytest.mark.parametrize("name", ["dev.pred", "dev.parsed.mrg", "dev.out", "dev.log"])
def test_parses_beside_the_gold_trees_are_not_read(run, bank, model_file, name):
    before = scores(run, bank), scores(run, bank, "--folds", 2)
    (bank / name).write_text(run("parse", model_file, bank / "dev.mrg", "--input", "trees").stdout)
    assert (scores(run, bank), scores(run, bank, "--folds", 2)) == before
    assert name in run("ablate", bank, "--variant", "plain").stderr
    assert report(run, "stats", bank)["trees"] == 300


@pytest.mark.parametrize(
    ("gold", "parses"),
    [("dev.txt", "dev.mrg"), ("dev/a.mrg", "dev/berkeley.mrg"), ("dev/parsed/a", "dev/berkeley/a")],
)
def test_two_versions_that_their_names_do_not_tell_apart_are_refused(
    run, file, bank, model_file, gold, parses
):
    trees = (bank / "dev.mrg").read_text()
    (bank / "dev.mrg").unlink()
    file(trees, f"bank/{gold}")
    file(run("parse", model_file, "--input", "trees", stdin=trees).stdout, f"bank/{parses}")
    assert "have the same sentences" in run("ablate", bank, status=1).stderr


def test_a_name_alone_drops_no_trees(run, file):
    names = ["news.mrg", "news-auto.mrg", "saga.tst", "saga.trn", "tale.pred"]
    for name in names:
        folder = file(f"(S (N {name}) (V is))", f"bank/{name}").parent
    file("Just the raw text", "bank/tale.txt")
    assert report(run, "stats", folder)["trees"] == len(names)


def test_a_runs_parses_bring_its_conventions_to_the_treebank(run, tmp_path):
    options = "--grid", "v=1,2", "--punctuation", "DT IN", "--seed", 3, "--out", tmp_path
    table = report(run, "ablate", *options)["results"]
    again = report(run, "compare", SAMPLE / "dev", *sorted(tmp_path.glob("parses/*")))["results"]
    assert [(row["f1"], row["p_value"]) for row in again] == [
        (row["f1"], row["p_value"]) for row in table
    ]


def test_a_gold_file_that_was_replaced_is_read_afresh(run, tmp_path):
    run("ablate", "--variant", "plain", "--out", tmp_path)
    shutil.copy(FAULTS / "run-folder-punct.psd", tmp_path / "gold.mrg")
    assert "MADEUP" not in run("transform", tmp_path / "gold.mrg").stdout


def test_labels_that_no_gold_tree_has_are_pointed_out(run, file, bank):
    renamed = file((bank / "dev.mrg").read_text().replace("(PP ", "(XP "), "renamed")
    assert "no gold tree has (XP)" in run("eval", bank / "dev.mrg", renamed).stderr


@pytest.mark.parametrize(
    "text", ["(see guidelines)", "(TODO check these)", "To do:\n(see the guidelines)\n1) a (b"]
)
def test_notes_are_no_trees(run, bank, text):
    (bank / "notes.txt").write_text(text)
    result = run("stats", bank, "--json")
    assert json.loads(result.stdout)["trees"] == 300 and "notes.txt" in result.stderr


def test_a_remark_between_trees_is_no_tree(run):
    result = run("transform", "-", stdin="(S (n a))\n(see guidelines)\n(n b)\n(UH c)")
    assert result.stdout == "(ROOT (S (n a)))\n(ROOT (n b))\n(ROOT (UH c))\n"
    assert "see guidelines" in result.stderr


def test_sentences_that_training_has_are_counted_and_announced(run, bank):
    options = "ablate", bank, "--variant", "plain"
    assert report(run, *options)["seen_in_training"] == 0
    lines = (bank / "train.mrg").read_text().splitlines(keepends=True)
    for leaked, is_announced in ((2, False), (20, True)):
        (bank / "dev.mrg").write_text(
            run("transform", SAMPLE / "dev").stdout + "".join(lines[:leaked])
        )
        result = run(*options)
        assert report(run, *options)["seen_in_training"] == leaked
        assert f"training has too: {leaked}." in result.stdout
        assert (f"training has {leaked} of" in result.stderr) == is_announced
    assert report(run, *options, "--folds", 2)["seen_in_training"] == 40
