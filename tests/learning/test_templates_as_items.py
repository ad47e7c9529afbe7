"""Groups of features in variants, plans and users' files. Nothing here trains a model."""

import json
from itertools import combinations

import pytest

from workbench.learning.atoms import first_fault
from workbench.problems import WorkbenchError
from workbench.variants.plans import cumulative, leave_one_out
from workbench.variants.registry import all_atoms
from workbench.variants.strings import parse_variant, read_own_options
from workbench.variants.variant import Variant

WITH_FEATURES = ["crf", "perceptron", "shift-reduce", "tagger", "km03,rerank", "v=2,crf,rerank"]


def group(*templates):
    listed = "".join(f'    "{template}",\n' for template in templates)
    return f'[[features]]\nname = "mine"\ntemplates = [\n{listed}]\n'


@pytest.mark.parametrize(
    ("templates", "message"),
    [
        (
            ["label first.word", "label frist.word"],
            r":5: there is no atom 'frist.word'.*first.word",
        ),
        (["label first"], ":4: 'first' is a word; say what of it"),
        (["label rule", "label s0.word"], ":5: 's0.word' is an atom of shift-reduce"),
        (["w0.tag"], ":4: there is no atom 'w0.tag'"),
        (["label label"], ":4: .* an atom twice"),
        (["label", " "], ":5: a template has 1 to 8 atoms"),
        (["tag before-split.word"], ":4: no decision has both tag and before-split"),
        ([], ":3: .*needs 'templates'"),
    ],
)
def test_a_wrong_template_gets_file_line_and_cause(file, templates, message):
    with pytest.raises(WorkbenchError, match="mine.toml" + message):
        read_own_options([file(group(*templates), "mine.toml")])


@pytest.mark.parametrize(
    "text", ["crf,rerank", "shift-reduce,rerank", "arc-standard", "eisner", "mst"]
)
def test_no_two_models_of_a_variant_share_an_atom(text):
    atoms = set(parse_variant(text).atoms)
    assert len(atoms) > 1
    for one, other in combinations(atoms, 2):
        assert not {*one.names()} & {*other.names()}


@pytest.mark.parametrize("kind", ["shift-reduce", "arc-standard"])
def test_a_group_may_fit_both_parsers_with_a_stack(file, kind):
    own = read_own_options([file(group("s0.word q0.tag"), "mine.toml")])
    assert "mine" in parse_variant(f"{kind},mine", own).changed


@pytest.mark.parametrize("text", WITH_FEATURES)
def test_the_built_in_templates_are_right(text):
    variant = parse_variant(text)
    assert variant.groups
    for name in variant.groups:
        assert first_fault(variant.options[name].templates, variant.atoms) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("v=2,mine", "features for anchored rules, which 'v=2,mine' lacks"),
        ("shift-reduce,no-span-shape", "takes no item 'span-shape'"),
        ("km03,no-rerank-heads", "only with rerank, which"),
        ("km03,rerank-lists=10", "only with rerank, which"),
    ],
)
def test_features_for_another_model_are_refused(file, text, message):
    with pytest.raises(WorkbenchError, match=message):
        parse_variant(text, read_own_options([file(group("label length"), "mine.toml")]))


def active(variant):
    return {*variant.groups, *(name for name, value in variant.changed.items() if value)}


@pytest.mark.parametrize("text", WITH_FEATURES)
def test_plans_take_the_groups_one_at_a_time(text):
    whole, *others = leave_one_out(text, {})
    by_name = {row.name: row for row in others}
    for name in whole.groups:
        assert active(whole) - active(by_name[f"no-{name}"]) == {name}
    rows = cumulative(text, {})
    assert rows[-1].canonical == whole.canonical
    assert {f"+ {name}" for name in whole.groups} <= {row.name for row in rows}
    for row in [*rows, *others]:
        assert parse_variant(row.canonical or "plain").canonical == row.canonical
        assert Variant.from_json(json.loads(json.dumps(row.to_json()))).canonical == row.canonical


def test_a_stored_split_may_have_the_name_of_a_later_item(file):
    own = read_own_options([file('[[split]]\nname = "rerank"\nlabel = "NP"', "old.toml")])
    variant = parse_variant("v=2,rerank", own)
    assert (variant.wrappers, list(variant.own)) == ([], ["rerank"])


def test_the_atoms_are_listed(run):
    assert "before-split" in run("variants", "--atoms").stdout
    listed = json.loads(run("variants", "--atoms", "--json").stdout)["atoms"]
    assert len(listed) == len(all_atoms()) and all(each["meanings"] for each in listed)
    assert "w0 is the word to tag" in run("variants", "--atoms").stdout


def test_a_users_group_comes_and_goes_with_the_reranker(file):
    own = read_own_options([file(group("node.label node.suffix2"), "mine.toml")])
    names = [row.name for row in cumulative("h=1,mine,rerank", own)]
    assert names.index("+ rerank") < names.index("+ mine")
    for row in leave_one_out("h=1,mine,rerank", own):
        assert parse_variant(row.canonical, own).canonical == row.canonical


def test_a_users_item_cannot_take_the_place_of_the_rerankers(file):
    own = read_own_options([file('[[split]]\nname = "rerank-folds"\nlabel = "NP"', "own.toml")])
    with pytest.raises(WorkbenchError, match="already has an item 'rerank-folds'"):
        parse_variant("h=1,rerank", own)
