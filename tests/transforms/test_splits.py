"""Splits whose marks have values, `morph`, bundles, and merges by regular expressions."""

import json

import pytest
from helpers import SAMPLE

import workbench
from workbench.variants.plans import cumulative, leave_one_out
from workbench.variants.strings import parse_variant, read_own_options

CLAUSE = """(S (NP-SBJ (NP (DT##case=nom|n=p## The) (NNS##lem=dog|case=nom|n=p## Dogs))
(PP (IN##_## of) (NP (NN##case=gen## war))))
(VP (VBP##lem=give|n=p## give) (NP (PRP##n=p## us)) (NP (NN##n=s## fear))))"""


def split(name="x", **keys):
    lines = [f"{key} = {json.dumps(value)}" for key, value in {"name": name, **keys}.items()]
    return "[[split]]\n" + "\n".join(lines) + "\n"


@pytest.fixture
def marked(file):
    def of(splits, variant="x", text=CLAUSE):
        given = splits if isinstance(splits, dict) else file(splits, "s.toml")
        trees = workbench.transform(file(text), variant, splits=given)
        labels = (node.label() for tree in trees for node in tree.subtrees())
        return " ".join(label for label in labels if "~" in label and "@" not in label)

    return of


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"label": "VP", "value": "head.lemma"}, "VP~give"),
        ({"label": "PP", "value": "left_sibling.head.word"}, "PP~dogs"),
        ({"label": "VP", "value": "children.category"}, "VP~VBP~NP~NP"),
        ({"label": "S", "value": "first_child.function", "mark": "f"}, "S~f~SBJ"),
        ({"label": "S", "value": "head.tag /VB(.)/"}, "S~P"),
        ({"pattern": "NP > VP", "value": ["case", "n"]}, "NP~-~p NP~-~s"),
        ({"pattern": "VP $- NP=subject", "value": "subject.head.case"}, "VP~nom"),
        ({"pattern": "VBP $++ NP=object", "value": "object.n"}, "VBP~p~s"),
        ({"pattern": "VBP|DT ?$++ NP=object", "value": "object.category"}, "VBP~NP~NP"),
        ({"pattern": "NP < /NN(S)/#1%ending", "value": "%ending"}, "NP~S"),
        ({"pattern": "NP{function=SBJ}", "down": True}, "NP~x NP~x NNS~x"),
        ({"tag": "NNS", "up": "NP"}, "NP~x NNS~x"),
        ({"tag": "NNS", "up": True}, "NP~x NP~x NNS~x"),
        ({"tag": "NNS", "up": "S"}, "NNS~x"),
        ({"tag": "VBP", "up": "S", "value": "n"}, "S~p VP~p VBP~p"),
        ({"label": "NP", "value": "n", "min_count": 2}, "NP~p NP~p NP~p"),
        ({"label": "NP", "value": ["n", "case"], "min_count": 3}, "NP~p NP~p NP~p"),
    ],
)
def test_a_mark_takes_its_value_and_is_passed_on(marked, keys, expected):
    assert marked(split(**keys)) == expected


def test_groups_make_subject_and_verb_agree(marked):
    text = split(pattern="VP|NP > S", value="head.tag", up="S") + 'groups.pl = ["NNS", "VBP"]'
    assert marked(text) == "S~pl NP~pl VP~pl"


@pytest.mark.parametrize(
    ("later", "expected"),
    [({"marked": "number=s"}, "NP~x"), ({"pattern": "__ $+ {marked=number}"}, "VBP~x NP~x")],
)
def test_a_split_tests_an_earlier_mark_even_in_a_saved_model(run, file, marked, later, expected):
    text = split("number", label="NP", value="n") + split(**later)
    assert marked(text) == expected
    trees = file(CLAUSE)
    model = trees.with_name("model")
    splits = file(text, "s.toml")
    run("extract", trees, "--splits", splits, "--variant", "x", "-o", model)
    of_file = run("transform", trees, "--splits", splits, "--variant", "x").stdout
    assert run("transform", trees, "--model", model).stdout == of_file


def test_morph_marks_tags_and_their_projections(marked):
    assert marked({}, "morph=case") == "NP~nom NP~nom DT~nom NNS~nom NP~gen NN~gen"
    assert marked({}, "morph=case+n").startswith("S~-~p NP~nom~p")


def test_morph_says_which_features_there_are_none_of(run, file):
    assert "Did you mean 'case'" in run("transform", file(CLAUSE), "--variant", "morph=Case").stderr
    assert "have no features" in run("transform", "sample:dev", "--variant", "morph=Case").stderr


def test_other_features_train_anew(run, file, tmp_path):
    def symbols(text):
        trees = file(text)
        options = ["--variant", "morph=case", "--out", tmp_path / "run", "--json"]
        result = run("ablate", "--train", trees, "--test", trees, *options)
        return json.loads(result.stdout)["results"][0]["symbols_made"]["morph"]

    assert (symbols(CLAUSE), symbols(CLAUSE.replace("case=gen", "case=nom"))) == (3, 2)


@pytest.mark.parametrize("name", ["morph", "add-trees", "add-weight"])
def test_a_stored_split_may_have_the_name_of_a_later_item(file, name):
    splits = file(split(name, label="PP", parent="NP"), "s.toml")
    (row,) = workbench.ablate("sample", [name], splits=splits).to_dict("records")
    assert row["symbols_made"][name] > 0 and "added_trees" not in row


def test_a_python_function_sees_fields_and_heads(marked):
    def number(node):
        if node.category == "NP" and "SBJ" in node.functions:
            return [node.head.lemma, node.head.features["n"], node.head_child.category]

    assert marked({"x": number}) == "NP~dog~p~NP"


BUNDLE = split(label="PP") + '[[bundle]]\nname = "b"\nitems = ["x", "v=2, tag-parent"]\n'


def test_a_bundle_is_one_item_and_one_step(file):
    own = read_own_options([file(BUNDLE, "s.toml")])
    assert parse_variant("b", own).changed == parse_variant("x,v=2,tag-parent", own).changed
    assert parse_variant("h=1,b,no-b", own).changed == {"h": 1}
    assert [row.name for row in cumulative("b,h=1", own)] == ["plain", "+ b", "+ h=1"]
    _, without_bundle, without_h = leave_one_out("b,h=1", own)
    assert (without_bundle.name, without_bundle.changed) == ("no-b", {"h": 1})
    assert without_h.name == "no-h"


def test_a_merge_takes_regular_expressions_and_a_run_repeats_it(run, file, tmp_path):
    merge = file("[[merge]]\nname = 'm'\nfrom = ['/^(NN|VB)./', 'MD']\nto = 'X'\n", "m.toml")
    listed = ["MD", "NNP", "NNPS", "NNS", "VBD", "VBG", "VBN", "VBP", "VBZ"]
    folder = tmp_path / "run"
    run("ablate", "--splits", merge, "--variant", "m", "--out", folder)
    (row,) = json.loads((folder / "results.json").read_text())["results"]
    assert {"MD", "NNS", "VBZ"} <= row["merges"].keys() <= set(listed)
    again = run("ablate", "--config", folder / "experiment.toml", "--json")
    assert json.loads(again.stdout)["results"][0]["signature"] == row["signature"]
    labelled = run("transform", file("(NP (NNS dogs))"), "--model", folder / row["models"][0])
    assert "(X dogs)" in labelled.stdout


def test_a_merge_can_keep_a_group(run, file):
    merge = file("[[merge]]\nname = 'm'\nfrom = '/^(.+)-[AN]$/'\nto = '\\1'\n", "m.toml")
    trees = file("(NP (ADJ-A a) (N-N b))")
    result = run("transform", trees, "--splits", merge, "--variant", "m")
    assert result.stdout == "(ROOT (NP (ADJ a) (N b)))\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (split(label="NP", value="haed.tag"), "s.toml:4: in 'value', 'haed' is neither"),
        (split(label="NP", value="head"), "s.toml:4: in 'value', 'head' must end in a field"),
        (
            split(label="NP", value="tag /(/"),
            "s.toml:4: in 'value', /(/ is not a regular expression",
        ),
        (split(label="NP", value="%i"), "s.toml:4: in 'value', '%i' is no variable"),
        (split(marked="y") + split("y", label="NP"), "s.toml:3: 'marked' must name a split"),
        (split(label="NP", up=3), "s.toml:4: 'up' must be"),
        (split(label="NP", earlier=[]), "s.toml:4: a split has no key 'earlier'"),
        ('[[bundle]]\nname = "x"\nitems = ["x"]', "s.toml:1: unknown variant item 'x'"),
    ],
)
def test_a_mistake_is_shown_with_its_line(file, text, message):
    with pytest.raises(workbench.WorkbenchError) as error:
        workbench.transform(SAMPLE / "dev", "x", splits=file(text, "s.toml"))
    assert message in str(error.value)


def test_tune_suggests_a_split_by_case(file):
    def clause(subject, place):
        phrase = f"(PP (P##_## p) (NP (N##Case=Dat## {place})))"
        return f"(S (NP (N##Case=Nom## {subject})) (V##_## v) {phrase})"

    trees = file("\n".join(clause(f"a{n}", f"b{n}") for n in range(60)))
    found = workbench.tune(train=trees, test=trees, suggest=True, variant="plain")
    (definition,) = found["definition"][found["split"] == "NP by its head's Case"]
    assert (definition["value"], definition["down"]) == ("head.Case", True)


def test_a_named_mark_needs_its_value(run, file):
    split = file(
        '[[split]]\nname = "s"\nlabel = "NP"\nvalue = "head.Case"\nmark = "case"\n', "s.toml"
    )
    trees = file("(S (NP (N##Case=Nom## a)) (NP (N##_## b)))\n")
    found = run("transform", trees, "--splits", split, "--variant", "s").stdout
    assert found.count("(NP~case") == 1 and "(NP (N b))" in found


def test_a_merge_fits_the_labels_of_added_trees_too(run, file, tmp_path):
    merge = file("[[merge]]\nname = 'bare'\nfrom = '/^(\\w+)-N$/'\nto = '\\1'\n", "m.toml")
    added = file("(S (NP (ZZ-N hundur)) (VP (VBD gelti)))\n", "added.mrg")
    variant = f"h=1,bare,add-trees={added},add-weight=50"
    run("ablate", "--splits", merge, "--variant", variant, "--out", tmp_path / "run")
    (model,) = (tmp_path / "run/models").glob("*.model")
    assert "(ZZ hundur)" in run("parse", model, stdin="hundur gelti").stdout


def test_a_weight_that_cannot_be_had_is_refused(run, tmp_path):
    variant = "h=1,add-trees=sample:dev,add-weight=0.7"
    result = run("extract", "sample:train", "--variant", variant, "-o", tmp_path / "m", status=2)
    assert "one over a whole" in result.stderr
