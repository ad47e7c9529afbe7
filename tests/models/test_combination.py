"""A & B, and `combine`."""

import json
import zipfile
from types import SimpleNamespace

import pytest
from helpers import STORED, train, tree, trees
from hypothesis import given

import workbench
from workbench.experiments import jobs, running
from workbench.formats.writing import one_line
from workbench.models.interface import Prediction
from workbench.models.wrappers.combination.voting import voted
from workbench.problems import UsageError
from workbench.trees.tree import ROOT, Label, Tree
from workbench.variants.plans import cumulative, leave_one_out
from workbench.variants.strings import parse_variant

LEFT = "(ROOT (S (X (A a) (B b)) (C c)))"
RIGHT = "(ROOT (S (A a) (Y (B b) (C c))))"
FLAT = "(ROOT (S (A a) (B b) (C c)))"


def vote(*texts):
    return one_line(voted([Prediction(tree(text)) for text in texts]).tree)


@given(trees())
def test_a_majority_gets_its_tree(agreed):
    leaves = [Tree(Label("odd"), (), word) for word in agreed.words()]
    dissent = Tree(ROOT, [Tree(Label("odd"), leaves)])
    found = voted([Prediction(dissent), Prediction(agreed), Prediction(agreed)])
    assert one_line(found.tree) == one_line(agreed)


def test_the_result_may_be_no_members_tree():
    assert vote(LEFT, RIGHT, "(S (Z (A a) (B b)) (C c))") == FLAT


@pytest.mark.parametrize("rival", [RIGHT, LEFT.replace("X", "Z"), LEFT.replace("(A a)", "(Q a)")])
def test_a_tie_goes_to_the_first(rival):
    assert vote(LEFT, rival) == LEFT
    assert vote(rival, LEFT) == rival


def test_a_tie_in_the_order_of_a_chain_goes_to_the_first():
    one, other = "(ROOT (S (VP (V a))))", "(ROOT (VP (S (V a))))"
    assert (vote(one, other), vote(other, one)) == (one, other)


def test_a_top_phrase_stays_though_no_label_has_a_majority():
    assert vote(FLAT, FLAT.replace("S", "FRAG"), FLAT.replace("S", "NP")) == FLAT


def test_posteriors_are_averaged():
    unsure = {("S", 0, 3): 1.0, ("X", 0, 2): 0.6, ("Y", 1, 3): 0.4}
    found = voted([Prediction(tree(LEFT), confidences=unsure), Prediction(tree(RIGHT))])
    assert one_line(found.tree) == RIGHT
    assert found.confidences == pytest.approx({("S", 0, 3): 1, ("X", 0, 2): 0.3, ("Y", 1, 3): 0.7})


def test_variants_are_split_at_each_ampersand_outside_a_path():
    variant = parse_variant("km03&h=1 & neural,pretrained=my R&D/bert & plain")
    names = ["km03", "h=1", "neural,pretrained=my R&D/bert", "plain"]
    assert [member.name for member in variant.members] == names
    assert parse_variant(variant.canonical).canonical == variant.canonical


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("km03 &", "on each side"),
        ("& km03", "on each side"),
        ("km03 & tagger", "no phrases"),
        ("shift-reduce,neural", "two kinds"),
        ("h=1 & neural,decode=max-rule", "max-brackets or viterbi"),
    ],
)
def test_a_bad_combination_is_refused(text, complaint):
    with pytest.raises(UsageError, match=complaint):
        parse_variant(text)


def test_the_preset_best_is_a_combination_whose_members_take_the_items_beside_it():
    best = parse_variant("best")
    assert best.name == "best" and len(best.members) > 2
    assert parse_variant(best.canonical).canonical == best.canonical
    longer = parse_variant("best, seed=3 & km03")
    assert longer.name == "best,seed=3 & km03"
    assert [each["seed"] for each in longer.members] == [3] * len(best.members) + [0]
    assert parse_variant("best,epochs=1").canonical.count("epochs=1") == len(best.members) - 1
    for row in leave_one_out("best", {})[1:]:
        assert row.name.removeprefix("without ") not in [each.name for each in row.members]
    with pytest.raises(UsageError, match="takes no item 'beam'"):
        parse_variant("best,beam=2")
    with pytest.raises(UsageError, match="takes no value"):
        parse_variant("best=1")


def test_a_member_that_is_written_twice_has_two_votes_and_is_stored_once(run, tmp_path):
    def parses_and_files(variant):
        path = tmp_path / "model"
        run("extract", "sample:train", "--variant", variant, "-o", path)
        names = zipfile.ZipFile(path).namelist()
        return run("parse", path, "sample:dev", "--input", "trees").stdout, names

    twice, of_twice = parses_and_files("v=2,h=1 & right-branching & right-branching")
    once, of_once = parses_and_files("v=2,h=1 & right-branching")
    assert twice == parses_and_files("right-branching")[0] != once
    assert of_twice == of_once


def test_a_member_that_is_written_twice_is_timed_once():
    one, other = (train(LEFT, variant) for variant in ("plain", "v=2"))
    members = [(one, 3.0), (one, 3.0), (other, 1.0)]
    assert jobs.timed_combination(parse_variant("plain & plain & v=2"), members)[1] == 4


def test_a_grid_refuses_a_combination_at_once(run):
    assert "its own --variant" in run("ablate", "--grid", "v=1,2 & h=0", status=2).stderr


def test_members_must_merge_the_same_labels(run):
    command = "ablate", "--splits", STORED / "splits-1.toml", "--variant"
    assert "merge different labels" in run(*command, "h=1 & h=2,nouns", status=2).stderr
    table = run(*command, "h=1,nouns", "--variant", "h=1,nouns & h=1,nouns", "--json").stdout
    assert json.loads(table)["results"][1]["f1"] > 75


def test_plans_take_a_combination_apart():
    def members(rows):
        return [[each.name for each in row.singles] for row in rows]

    text = "h=0 & h=1 & h=2"
    assert members(cumulative(text, {})) == [["h=0"], ["h=0", "h=1"], ["h=0", "h=1", "h=2"]]
    assert members(leave_one_out(text, {}))[1:] == [["h=1", "h=2"], ["h=0", "h=2"], ["h=0", "h=1"]]


def test_plans_follow_the_scorer():
    text = "shift-reduce,encoder=window,scorer=neural"
    names = [row.name for row in cumulative(text, {})]
    assert names[1:] == ["+ model=shift-reduce", "+ scorer=neural", "+ encoder=window"]
    rows = {row.name: row.canonical for row in leave_one_out(text, {})[1:]}
    assert rows == {
        "no-encoder": "model=shift-reduce,scorer=neural",
        "no-scorer": "model=shift-reduce",
    }
    for wrong in ("shift-reduce,encoder=window", "shift-reduce,scorer=neural,no-pairs"):
        with pytest.raises(UsageError, match="works only with scorer="):
            parse_variant(wrong)


def test_later_seeds_reach_the_members_that_have_one():
    later = parse_variant("km03 & latent=1,seed=3").with_later_seed(2)
    assert [member["seed"] for member in later.members] == [0, 5]


@pytest.mark.parametrize("keeping", [[], ["--out", "run"], ["--out", "run", "--no-models"]])
def test_a_member_is_trained_once(run, monkeypatch, tmp_path, keeping):
    monkeypatch.chdir(tmp_path)
    trained = []
    train = running.timed_training
    monkeypatch.setattr(
        running, "timed_training", lambda *job: trained.append(job[0].variant.name) or train(*job)
    )
    variants = ["h=1", "v=1,h=1 & h=2", "h=0", "h=2", "h=0 & h=1 & h=2"]
    table = run("ablate", *(f"--variant={each}" for each in variants), "--json", *keeping).stdout
    assert sorted(trained) == ["h=0", "h=1", "h=2"]
    seconds = [row["training_seconds"] for row in json.loads(table)["results"]]
    assert seconds[1] == pytest.approx(seconds[0] + seconds[3])


@pytest.mark.parametrize("seconds", [0.5, 2.0])
def test_the_report_plots_speeds_that_took_a_second(run, tmp_path, monkeypatch, seconds):
    monkeypatch.setattr(jobs, "Stopwatch", lambda threads: SimpleNamespace(seconds=seconds))
    run("ablate", "--variant", "h=1", "--variant", "right-branching", "--out", tmp_path)
    assert ("F1 against speed" in (tmp_path / "report.html").read_text("utf-8")) == (seconds > 1)


def test_combine_votes_among_files(run, file):
    paths = [
        file(f"{RIGHT}\n{LEFT}\n", "a"),
        file(f"(TOP (S-TPC (X=1 (A a) (-NONE- *) (B b)) (C c)))\n{RIGHT}\n", "b"),
        file(f"{LEFT}\n{RIGHT}\n", "c"),
    ]
    assert run("combine", *paths).stdout == f"{LEFT}\n{RIGHT}\n"
    assert [each[0][0].label() for each in workbench.combine(*paths)] == ["X", "A"]
    assert "input" in run("combine", *paths, "-o", paths[0], "--force", status=1).stderr
    assert "two parsers or more" in run("combine", paths[0], status=2).stderr


@pytest.mark.parametrize("failure", ["", "(())", "(ROOT (NOPARSE (A a) (B b) (C c)))"])
def test_a_failed_parse_has_no_vote_and_loses_no_sentence(run, file, failure):
    one = file(f"{FLAT}\n{failure}\n{LEFT}\n{failure}\n{FLAT}\n{FLAT}\n", "a")
    other = file(f"{FLAT}\n{RIGHT}\n{failure}\n{failure}\n{FLAT}\n{FLAT}\n", "b")
    result = run("combine", one, other)
    assert result.stdout.splitlines() == [FLAT, RIGHT, LEFT, failure or "(())", FLAT, FLAT]
    assert f"no vote in 2 failed parses; the first is at {one}:2" in result.stderr


def test_files_of_other_sentences_are_refused(run, file):
    one = file(f"{FLAT}\n{FLAT}\n", "a")
    changed = file(f"{FLAT}\n{FLAT.replace(' b', ' x')}\n", "b")
    assert f"{changed}:2 has 'x'" in run("combine", one, changed, status=1).stderr
    assert f"partner is at {one}:2" in run("combine", one, file(FLAT, "c"), status=1).stderr


FULL = (
    "(ROOT (S (NP-SBJ-1 (PRP She)) (VP (VBD tried) (S (NP-SBJ (-NONE- *-1)) (VP (TO to) "
    "(VP (VB go) (NP-TMP=2 (NN today))))) (-NONE- *?*))))"
)


def combined_text(run, file, *texts):
    return run("combine", *(file(text, f"{number}.mrg") for number, text in enumerate(texts)))


def test_what_the_inputs_agree_on_is_kept(run, file):
    renumbered = FULL.replace("-1", "-7")
    result = combined_text(run, file, FULL, renumbered, FULL.replace("-TMP", "-LOC"))
    assert result.stdout == FULL + "\n"
    bare = run("transform", "-", stdin=FULL).stdout
    assert combined_text(run, file, bare, FULL, renumbered).stdout == FULL + "\n"


def test_what_a_minority_has_is_left_out_with_a_notice(run, file):
    bare = run("transform", "-", stdin=FULL).stdout
    result = combined_text(run, file, FULL, bare, bare)
    assert result.stdout == bare and "function tags or empty elements" in result.stderr
    other_antecedent = FULL.replace("NP-SBJ-1", "NP-SBJ").replace("(VP (VBD", "(VP-1 (VBD")
    assert combined_text(run, file, FULL, other_antecedent).stdout == FULL.replace("-1", "") + "\n"


def test_an_empty_element_outlives_the_phrase_that_held_it(run, file):
    texts = [f"(S (N a) ({label} (-NONE- *) (N b)) (N c))" for label in "XYZ"]
    assert combined_text(run, file, *texts).stdout == "(ROOT (S (N a) (-NONE- *) (N b) (N c)))\n"


def test_a_treebank_combined_with_itself_is_unchanged(run, data):
    for path in (min((data / "craft/dev").iterdir()), min((data / "icepahc-modern/dev").iterdir())):
        whole = run("transform", path, "--keep-functions", "--keep-empty").stdout
        assert run("combine", path, path, path).stdout == whole


def test_a_word_that_is_tagged_as_empty_has_its_place_in_the_vote():
    model = workbench.extract("sample:train", "h=1 & h=0")
    tagged = [("She", "PRP"), ("saw", "-NONE-"), ("it", "PRP")]
    assert model.parse(tagged).pos() == tagged
