"""Linguistic splits, users' own splits, and taking a variant apart."""

import json

import pytest
from helpers import SAMPLE, STORED, train, tree

import workbench
from workbench.transforms.nodes import Nodes
from workbench.transforms.notation import symbol_text
from workbench.transforms.transform import Transform
from workbench.trees.heads import default_head_rules
from workbench.variants.plans import cumulative, leave_one_out
from workbench.variants.strings import parse_variant

SENTENCE = """
(S (NP-TMP (JJ Last) (NN year)) (NP-SBJ (NP (NNP Kim) (POS 's)) (NNS dogs))
   (VP (VBD had) (VP (VBN tried) (S (NP-SBJ (-NONE- *)) (VP (TO to) (VP (VB eat)
       (NP (NP (CD 5) (NN %)) (PP (IN of) (NP (DT this))))
       (ADVP (ADVP (RB fast)) (CC but) (RB well))))))))
"""


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("unary-internal", "S~unary"),
        ("unary-dt", "DT~alone"),
        ("unary-rb", "RB~alone"),
        ("split-in", "IN~of-noun"),
        ("split-aux", "VBD~have"),
        ("split-cc", "CC~but"),
        ("split-percent", "NN~percent"),
        ("tmp-np", "NP~tmp NN~tmp"),
        ("gapped-s", "S~gapped"),
        ("poss-np", "NP~poss"),
        ("split-vp", "VP~finite VP~VBN VP~TO VP~VB"),
        ("base-np", "NP~base NP~base NP~base NP~base"),
        ("dominates-v", "S~v VP~v VP~v S~v VP~v VP~v"),
        ("right-rec-np", "NP~right"),
        ("np-number", "NP~sg NP~pl NP~sg NP~sg"),
        ("subcat", "VBD~VP VBN~S VB~NP"),
        ("coordinated", "ADVP~cc"),
        ("functions=TMP", "NP~TMP"),
        ("functions=all", "NP~TMP NP~SBJ"),
        ("tag-word=1", "NN{%}"),
    ],
)
def test_each_item_marks_just_its_nodes(item, expected):
    transform = Transform.fit(parse_variant(item), Nodes([tree(SENTENCE)], default_head_rules()))
    nodes = transform.annotate(tree(SENTENCE)).nodes()
    assert " ".join(symbol_text(node.label) for node in nodes if node.label.marks) == expected


def test_rare_contexts_back_off():
    text = "(S (X (A a) (B b) (C c) (D d)))" * 3 + "(T (X (E e) (B b) (C c) (D d)))"
    names = set(map(symbol_text, train(text, "v=2,v-min=2,h=2,h-min=2").model.counts.symbols))
    assert {"X^S", "@X^S<A|B|_>", "X", "@X<B|_>"} <= names
    assert not {"X^T", "@X<E|B|_>"} & names


def test_plans():
    steps = cumulative("v=2,tag-parent,h=1,no-tag-parent,split-in", {})
    assert [step.name for step in steps] == ["plain", "+ v=2", "+ h=1", "+ split-in"]
    assert steps[-1].changed == parse_variant("v=2,h=1,split-in").changed
    whole, *rest = leave_one_out("km03", {})
    assert len(rest) == len(whole.changed)
    assert all(v.changed == parse_variant(f"km03,{v.name}").changed for v in rest)


def test_ablate_takes_a_variant_apart(run):
    found = json.loads(run("ablate", "--leave-one-out", "v=2,base-np", "--json").stdout)["results"]
    assert [r["variant"] for r in found] == ["v=2,h=inf,base-np", "v=1,h=inf,base-np", "v=2,h=inf"]


SPLITS = STORED / "splits-1.toml"


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("of-pp", "(PP~of (IN of)"),
        ("subjects", "(NP~subjects (NP (NNP Kim)"),
        ("periods", "(NN~period year)"),
        ("objects", "(NP~objects (NP (CD 5)"),
        ("nouns,head-tag", "(NP[N] (NP[POS] (N Kim) (POS 's)) (N dogs))"),
    ],
)
def test_splits_from_a_stored_file_of_format_1(run, item, expected):
    output = run("transform", "-", "--splits", SPLITS, "--variant", item, stdin=SENTENCE).stdout
    assert expected in output and output.count("~") == expected.count("~")


def test_a_split_that_marks_nothing_is_reported(run, file):
    splits = file("[[split]]\nname = 'x'\nlabel = 'NP-SBJ'", "s.toml")
    result = run("transform", "-", "--splits", splits, "--variant", "x", stdin=SENTENCE)
    assert "'x' marks no node" in result.stderr


def test_a_model_does_without_its_splits_file(run, file, tmp_path):
    splits, model = file(SPLITS.read_text(), "mine.toml"), tmp_path / "model"
    run(
        "extract", SAMPLE / "train", "--splits", splits, "--variant", "v=2,of-pp,nouns", "-o", model
    )
    splits.unlink()
    assert "(PP (IN of) (NP (N dogs)))" in run("parse", model, stdin="She thought of dogs .").stdout
    assert "PP^NP~of" in run("grammar", model, "PP").stdout
    assert "prefers" in run("explain", model, SAMPLE / "dev").stdout


def test_merged_labels_count_as_one_for_every_variant(run):
    variants = "--variant", "v=2", "--variant", "v=2,nouns", "--gold-tags"
    found = json.loads(run("ablate", "--splits", SPLITS, *variants, "--json").stdout)
    assert [result["tagging"] for result in found["results"]] == [100, 100]
    assert "merge:NN>N" in found["signature"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('[[split]]\nname = "a"\npattern = NP', "s.toml:3: not TOML"),
        (
            '\n[[split]]\nname = "a"\npatern = "NP"',
            "s.toml:4: a split has no key 'patern'. Did you",
        ),
        ('[[split]]\nname = "a"\npattern = "NP <"', "s.toml:3: bad tgrep pattern"),
        ('[[split]]\nname = "km03"\ntag = "N"', "'km03' is taken"),
        ('[[split]]\nname = "a,b"\ntag = "N"', "may have only letters"),
        ('[[split]]\nname = "a"\ntag = "N"\nmark = "(x)"', "parentheses"),
        ('[[split]]\nname = "a"\nwords = ["x"]', "needs a 'pattern', a 'tag' or a 'label'"),
        ('[[merge]]\nname = "a"\nfrom = [1]\nto = "N"', "list of strings"),
        ('[split]\nname = "a"', "two brackets"),
        ("version = 9", "version 9"),
    ],
)
def test_bad_splits_files(run, file, text, message):
    assert message in run("variants", "--splits", file(text, "s.toml"), status=1).stderr


def test_a_python_function_is_a_split(run, tmp_path):
    def role(node):
        return "subject" if node.label() == "NP" and "SBJ" in node.functions else None

    workbench.extract(SAMPLE / "train", "role", splits={"role": role}).save(tmp_path / "model")
    grammar = workbench.load(tmp_path / "model")
    assert "NP~subject" in set(grammar.rules()["symbol"])
    assert grammar.parse("She left .")[0][0].label() == "NP"
    assert (
        "was a Python function"
        in run("explain", tmp_path / "model", SAMPLE / "dev", status=1).stderr
    )


@pytest.mark.parametrize("decode", ["viterbi", "max-rule", "max-brackets"])
def test_parse_json(run, model_file, decode):
    stdin = "She saw old men and women in the park with dogs .\n\n"
    result = run("parse", model_file, "--decode", decode, "--json", stdin=stdin)
    found, blank = map(json.loads, result.stdout.splitlines())
    assert found["tree"] == run("parse", model_file, "--decode", decode, stdin=stdin).stdout.strip()
    confidences = [bracket["confidence"] for bracket in found["brackets"]]
    assert 0.1 < min(confidences) < 0.95 < max(confidences) <= 1
    assert (found["log_probability"] or -1e9) < found["sentence_log_probability"] < 0
    assert blank["failure"] and f"perplexity {found['perplexity']:.2f}" in result.stderr


@pytest.mark.parametrize("decode", ["viterbi", "max-rule"])
def test_parse_kbest(run, model_file, decode):
    command, line = (
        ("parse", model_file, "--decode", decode),
        "She saw the man with the telescope .\n",
    )
    first, second, rest = run(*command, "--kbest", 5, stdin=line * 2).stdout.split("\n\n")
    assert first == second and not rest and len(set(first.split("\n"))) == 5
    assert first.startswith(run(*command, stdin=line).stdout)
    assert len(workbench.load(model_file).analyse(line, 5, decode=decode)["kbest"]) == 5


def test_km03_on_gum(run, data):
    found = json.loads(run("ablate", data / "gum", "--variant", "km03", "--json").stdout)
    assert found["results"][0]["f1"] >= 81
