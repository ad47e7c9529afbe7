"""Error classes in treebanks whose labels are not Penn's."""

import json

import pytest

GOLD = "(S (gv (v ve) (sn (n glim) (sp (p con) (sn (n wug))))))\n"
PARSE = "(S (gv (v ve) (sn (n glim)) (sp (p con) (sn (n wug)))))\n"
COORDINATED = "(S (sn (sn (n a)) (y y) (sn (n b))) (gv (v c)))\n"


def classes(run, *arguments):
    records = json.loads(run("errors", *arguments, "--json").stdout)["classes"]
    return {record["class"]: record["errors"] for record in records}


def test_attachment_classes_come_from_the_treebanks_labels(run, file):
    files = file(GOLD, "gold.mrg"), file(PARSE, "test.mrg")
    found = classes(run, *files)
    assert {name for name, count in found.items() if count} == {"sp attachment"}
    assert "PP attachment" not in found
    assert "con wug" in run("errors", *files, "--class", "sp").stdout


def test_a_dialect_maps_labels_to_the_usual_classes_and_a_run_keeps_them(run, file, tmp_path):
    dialect = file('[classes]\npp = ["sp"]\nnp = ["s?", "/^sn/"]', "own.toml")
    gold = file(GOLD, "gold.mrg")
    assert classes(run, gold, file(PARSE, "test.mrg"), "--dialect", dialect)["PP attachment"] == 1
    data = ["--train", file(PARSE, "train.mrg"), "--test", gold, "--dialect", dialect]
    run("ablate", *data, "--variant", "plain", "--out", tmp_path / "run")
    assert classes(run, tmp_path / "run")["PP attachment"] == 1


def test_a_conjunction_is_known_by_its_place(run, file):
    gold = file(COORDINATED * 5, "gold.mrg")
    flat = "(S (sn (n a)) (y y) (sn (n b)) (gv (v c)))\n"
    assert classes(run, gold, file(COORDINATED * 4 + flat, "test.mrg"))["coordination"] == 1


@pytest.mark.parametrize(
    ("gold", "test", "name"),
    [
        ("(IP (V a) (IP (V b) (NP (N c))))", "(IP (V a) (V b) (NP (N c)))", "clause boundary"),
        (
            "(IP (V a) (R b) (PP (P c) (N d)))",
            "(IP (V a) (PP (R b) (P c) (N d)))",
            "word attachment",
        ),
    ],
)
def test_classes_of_flat_clauses(run, file, gold, test, name):
    assert classes(run, file(gold, "gold.mrg"), file(test, "test.mrg"))[name] == 1


def test_few_icelandic_errors_are_other(run, data, tmp_path):
    run("ablate", data / "icepahc-modern", "--variant", "v=2,h=1", "--out", tmp_path / "run")
    records = json.loads(run("errors", tmp_path / "run", "--json").stdout)["classes"]
    assert next(record["share"] for record in records if record["class"] == "other") < 25
