"""add-functions and add-empty."""

import json

import pytest
from helpers import SAMPLE, predict, train, train_on, tree

from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.trees.clean import clean
from workbench.trees.sentence import Sentence

pytestmark = pytest.mark.slow

PENN = [
    "(S (NP-SBJ-1 (N owls)) (VP (V try) (S (NP-SBJ (-NONE- *-1)) (VP (T to) (V fly)))))",
    "(NP (N mice) (SBAR (WHNP-1 (-NONE- 0)) "
    "(S (NP-SBJ (N owls)) (VP (V eat) (NP (-NONE- *T*-1))))))",
    "(S (NP-SBJ (N owls)) (VP (V hunt) (NP-TMP-ADV (N nights))))",
    "(S (NP-SBJ (N owls)) (VP (V hunt) (NP (N mice))))",
    "(S (VP (V say) (SBAR (-NONE- 0) (S (-NONE- *?*)))))",
]
CHAINS = [
    "(NP (N mice) (SBAR (WHNP-1 (W that)) (S (NP-SBJ-1 (-NONE- *T*)) "
    "(VP (B were) (VP (V seen) (NP-1 (-NONE- *)))))))",
    "(S (NP-SBJ-1 (N mice)) (VP (B were) (VP (V seen) (NP-1 (-NONE- *)))))",
]


def parsed(model, text):
    return one_line(predict(model, [Sentence.of_tree(tree(text))])[0].tree)


@pytest.mark.parametrize("trees", [PENN, CHAINS])
def test_a_small_treebank_is_learned_whole(trees):
    model = train("\n".join(trees * 10), "v=3,add-functions,add-empty")
    assert [parsed(model, text) for text in trees] == [f"(ROOT {text})" for text in trees]


def test_each_item_adds_only_its_own():
    text = "\n".join(PENN * 10)
    assert parsed(train(text, "v=3,add-functions"), PENN[0]) == (
        "(ROOT (S (NP-SBJ (N owls)) (VP (V try) (S (VP (T to) (V fly))))))"
    )
    assert parsed(train(text, "v=3,add-empty"), PENN[0]) == f"(ROOT {PENN[0].replace('-SBJ', '')})"


def test_a_combination_gets_them_after_its_vote():
    model = train("\n".join(PENN * 10), "v=3,add-functions,add-empty & v=2 & v=3,h=1")
    assert parsed(model, PENN[0]) == f"(ROOT {PENN[0]})"


@pytest.mark.parametrize("base", ["v=2,h=1,decode=max-rule", "shift-reduce,epochs=2"])
def test_no_bracket_or_probability_changes(base):
    corpus = read_corpus([SAMPLE / "train"])
    dev = [Sentence.of_tree(each) for each in read_corpus([SAMPLE / "dev"]).trees]
    bare, full = (
        [
            parse
            for first in predict(train_on(corpus, variant), dev, kbest=3)
            for parse in (first, *first.runners_up)
        ]
        for variant in (base, f"{base},add-functions,add-empty")
    )
    assert [one_line(clean(each.tree)) for each in full] == [one_line(each.tree) for each in bare]
    assert [each.log_probability for each in full] == [each.log_probability for each in bare]
    assert sum("-SBJ" in one_line(each.tree) for each in full) > len(full) / 2


def test_a_word_that_is_tagged_as_empty_is_kept():
    model = train("\n".join(PENN), "add-functions,add-empty")
    (found,) = predict(model, [Sentence(["owls", "hunt", "*"], ["N", "V", "-NONE-"])])
    assert [node.word for node in found.tree.nodes() if node.word] == ["owls", "hunt", "*"]


def test_a_treebank_without_them_gets_notices(caplog):
    train("(S (N a) (V b))", "add-functions,add-empty")
    assert "no function tags" in caplog.text and "no empty elements" in caplog.text


@pytest.mark.parametrize("variant", ["tagger,add-functions", "mst,add-empty"])
def test_a_model_without_phrases_is_refused(run, variant):
    assert "needs a parser of phrases" in run("ablate", "--variant", variant, status=2).stderr


def test_a_run_keeps_what_it_scored(run, tmp_path):
    rows = ["--variant", "h=1", "--variant", "h=1,add-functions,add-empty"]
    table = json.loads(run("ablate", *rows, "--out", tmp_path, "--json").stdout)["results"]
    again = json.loads(run("compare", tmp_path, "--json").stdout)["results"]
    keys = ("f1", "functions_f1", "empty_f1", "antecedent_f1", "signature")
    assert [[row[key] for key in keys] for row in again] == [
        [row[k] for k in keys] for row in table
    ]
    assert table[0]["f1"] == table[1]["f1"]
    assert table[0]["functions_f1"] == 0 and table[1]["functions_f1"] > 70
    assert "best row, h=1,add-functions" in run("errors", tmp_path).stderr
    explained = [run("explain", tmp_path, "--row", row, "--csv").stdout for row in (1, 2)]
    assert explained[0] == explained[1]


def test_brackets_in_json_count_only_words(run, file, tmp_path):
    model = tmp_path / "model"
    run("extract", file("\n".join(PENN * 10)), "--variant", "v=3,add-empty", "-o", model)
    record = json.loads(run("parse", model, "--json", stdin="owls try to fly").stdout)
    assert "-NONE-" in record["tree"]
    assert max(each["end"] for each in record["brackets"]) == 4
    assert min(each["confidence"] for each in record["brackets"]) > 0.9


def test_function_tags_are_written_in_the_models_dialect(run, file, tmp_path):
    trees = file("(S (N-P:SBJ (N owls)) (VP (V hunt)))\n" * 5)
    dialect = ["--dialect", file('separators = ":"', "own.toml")]
    parts = ["--train", trees, "--test", trees]
    run("ablate", *parts, *dialect, "--variant", "add-functions", "--out", tmp_path / "run")
    (model,) = (tmp_path / "run/models").glob("*.model")
    assert "(N-P:SBJ " in run("parse", model, stdin="owls hunt").stdout
    assert json.loads(run("errors", tmp_path / "run", "--json").stdout)["functions_f1"] == 100


def test_a_rule_without_exceptions_is_learned():
    model = train("\n".join(PENN[:1] * 200), "add-functions,add-empty")
    assert parsed(model, PENN[0]) == f"(ROOT {PENN[0]})"
