"""`--by`, the paired interval, and rows with added trees."""

import csv
import json

import numpy as np
import pytest
from helpers import SAMPLE

import workbench
from workbench.scoring.significance import holm

VARIANTS = ["--variant", "h=0", "--variant", "v=2,h=1", "--variant", "h=1,tag-parent"]
NOT_OF_SENTENCES = {"by", "slice", "too_small", "signature", "path", "name"}


def as_json(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


@pytest.fixture(scope="module")
def folder(run, tmp_path_factory):
    path = tmp_path_factory.mktemp("runs") / "run"
    ways = ["--by", "file", "--by", "pattern:NP-SBJ < PRP"]
    run("ablate", *VARIANTS, *ways, "--no-models", "--out", path)
    return path


@pytest.mark.parametrize(
    ("form", "options"), [("trees", ["--dependencies", "--functions"]), ("conllu", [])]
)
def test_a_slice_equals_its_sentences_scored_alone(run, file, folder, form, options):
    sources = [SAMPLE / "dev", *sorted((folder / "parses").iterdir())]
    separator = "\n" if form == "trees" else "\n\n"
    texts = [run("transform", path, "--to", form, "--keep-functions").stdout for path in sources]
    sentences = [text.strip().split(separator) for text in texts]
    lengths = [len(tree.leaves()) for tree in workbench.transform(sources[0])]

    def compared(chosen, *more):
        paths = [
            file("".join(own[index] + separator for index in chosen), f"{number}.txt")
            for number, own in enumerate(sentences)
        ]
        return as_json(run, "compare", *paths, *options, *more)

    slices = compared(range(len(lengths)), "--by", "length")["slices"]
    assert sum(row["sentences"] for row in slices) == 3 * len(lengths)
    alone = compared([index for index, length in enumerate(lengths) if 10 < length <= 20])
    of_slice = [row for row in slices if row["slice"] == "11-20"]
    for ours, theirs in zip(of_slice, alone["results"], strict=True):
        keys = {key for key in theirs.keys() - NOT_OF_SENTENCES if "holm" not in key}
        assert {key: ours[key] for key in keys} == pytest.approx({key: theirs[key] for key in keys})


def test_a_run_folder_gives_the_same_slices_afterwards(run, folder):
    stored = json.loads((folder / "results.json").read_text())["slices"]
    later = as_json(run, "compare", folder, "--by", "file", "--by", "pattern:NP-SBJ < PRP")
    keys = ("by", "slice", "name", "sentences", "f1", "difference_low", "p_holm")
    assert [[row[key] for key in keys] for row in later["slices"]] == [
        [row[key] for key in keys] for row in stored
    ]
    assert {"match", "no match", "mixed.mrg"} <= {row["slice"] for row in stored}
    for name in ("results.tex", "results.md", "report.html"):
        assert "by file" in (folder / name).read_text("utf-8")
    assert (folder / "plots/slices.svg").is_file() and not (folder / "plots/speed.svg").exists()


def test_p_is_adjusted_over_the_slices_and_rows_of_one_way(run, folder):
    slices = as_json(run, "compare", folder, "--by", "file", "--by", "length")["slices"]
    tests = [row for row in slices if row["by"] == "length" and row["name"] != "h=0"]
    assert [row["p_holm"] for row in tests] == holm([row["p_value"] for row in tests])
    assert {row["too_small"] == (row["sentences"] < 30) for row in slices} == {True}
    shown = " ".join(run("compare", folder, "--by", "length").stdout.split())
    assert f"Holm-adjusted for {len(tests)} comparisons" in shown and "too few" in shown


def test_the_paired_interval_is_that_of_a_plain_bootstrap(run, folder):
    first, second, _ = as_json(run, "compare", folder)["results"]
    rows = [
        np.genfromtxt(path, delimiter=",", names=True) for path in sorted(folder.glob("counts/*"))
    ]
    draws = np.random.default_rng(1).integers(len(rows[0]), size=(20_000, len(rows[0])))
    before, after = (
        200 * own["matched"][draws].sum(1) / (own["gold"] + own["test"])[draws].sum(1)
        for own in rows[:2]
    )
    expected = np.percentile(after - before, [2.5, 97.5])
    assert [second["difference_low"], second["difference_high"]] == pytest.approx(
        expected, abs=0.25
    )
    assert first["difference_low"] == first["difference_high"] == 0


def test_the_two_p_values_have_their_own_headings(run, folder):
    header = run("compare", folder, "--columns", "f1,difference_ci,raw_p,p").stdout.split("\n")[1]
    assert " ".join(header.split()) == "system F1 ΔF1 95% CI raw p Holm p"


def test_errors_by_slice_add_up_and_empty_classes_are_not_shown(run, folder):
    found = as_json(run, "errors", folder, "--by", "length")
    assert sum(row["wrong"] for row in found["slice_classes"]) == found["missing"] + found["extra"]
    empty = [row["class"] for row in found["classes"] if not row["errors"]]
    shown = run("errors", folder, "--table", "classes").stdout
    assert empty and not any(f"\n{name}  " in shown for name in empty)


def test_a_documents_comment_holds_for_all_its_sentences(run, file):
    def sentence(*comments):
        return "".join(f"# {each}\n" for each in comments) + "1\ta\ta\tX\tX\t_\t0\troot\t_\t_\n\n"

    text = sentence("newdoc", "meta::genre = news", "speaker = A") + sentence("speaker = B")
    text += sentence() + sentence("newdoc id = 2", "meta::genre = chat") + sentence("newdoc")
    ways = ["--by", "comment:genre", "--by", "comment:speaker"]
    slices = as_json(run, "stats", file(text, "a.conllu"), *ways)["slices"]
    assert [(row["slice"], row["sentences"]) for row in slices] == [
        *(("chat", 1), ("news", 3), ("(other)", 1)),
        *(("A", 1), ("B", 1), ("(other)", 3)),
    ]


def test_a_run_keeps_the_comments_of_a_first_sentence_that_it_does_not_score(run, file, tmp_path):
    trees = file("# genre = news\n(S (A a) (A a) (A a))\n(S (A a) (A a))\n")
    options = ["--variant", "plain", "--max-length", "2", "--out", tmp_path / "run"]
    run("ablate", "--train", trees, "--test", trees, *options)
    (row,) = as_json(run, "compare", tmp_path / "run", "--by", "comment:genre")["slices"]
    assert row["slice"] == "news"


@pytest.mark.parametrize("by", ["genre", "length:5", "comment", "file:(", "pattern:NP <"])
def test_a_bad_way_is_refused_in_one_line(run, by):
    assert run("ablate", "--by", by, status=2).stderr.count("\n") == 1


@pytest.mark.parametrize(("weight", "copies"), [(1, (1, 1)), (3, (1, 3)), (0.5, (2, 1))])
def test_added_trees_equal_training_on_both(run, file, weight, copies):
    parts = [run("transform", SAMPLE / "train" / name).stdout for name in ("everyday.mrg", ".")]
    parts[1] = "".join(parts[1].splitlines(keepends=True)[-40:])
    own, added = (file(text, f"{number}.mrg") for number, text in enumerate(parts))
    both = file(parts[0] * copies[0] + parts[1] * copies[1], "both.mrg")
    variant = f"h=1,add-trees={added},add-weight={weight}"
    ours = workbench.ablate(train=own, test="sample:dev", variants=["h=1", variant])
    theirs = workbench.ablate(train=both, test="sample:dev", variants=["h=1"])
    assert ours["f1"][0] != ours["f1"][1] == theirs["f1"][0]
    model = own.with_name("model")
    run("extract", own, "--variant", variant, "-o", model)
    assert as_json(run, "grammar", model)["rules"] == theirs["rules"][0]


def test_added_trees_are_checked_for_overlap_and_found_beside_their_file(run, file, tmp_path):
    file(run("transform", "sample:dev").stdout, "own/leak.mrg")
    config = file('treebank = "sample"\nvariants = ["h=1", "h=1,add-trees=leak.mrg"]', "own/e.toml")
    result = run("ablate", "--config", config, "--out", tmp_path / "run")
    assert "leak.mrg has 60 of the 60 scored sentences too" in result.stderr
    again = as_json(run, "ablate", "--config", tmp_path / "run/experiment.toml")["results"][1]
    assert (again["name"], again["seen_in_training"]) == ("h=1,add-trees=leak.mrg", 60)


def test_search_and_stats_see_a_runs_trees_as_its_slices_do(run, file, tmp_path):
    heads = file("S left NP\n", "heads.txt")
    by = "--by", "pattern:@S <# NP-SBJ"
    folder = tmp_path / "run"
    ablated = run("ablate", "--variant", "h=1", "--heads", heads, *by, "--out", folder, "--json")
    counted = run("stats", folder / "gold.mrg", *by, "--json")
    searched = run("search", "NP-SBJ", folder / "gold.mrg", *by, "--csv")
    sizes = [json.loads(each.stdout)["slices"][0]["sentences"] for each in (ablated, counted)]
    match = next(csv.DictReader(searched.stdout.splitlines()))
    assert int(match["count"]) >= int(match["sentences"]) == sizes[0] == sizes[1] > 30


def test_a_wrong_slice_in_an_experiment_file_has_its_line(run, file):
    path = file('version = 1\nby = ["lenght"]\n', "x.toml")
    assert "x.toml:2" in run("ablate", "--config", path, status=1).stderr
