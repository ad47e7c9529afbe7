"""`doubts` finds a slip of each kind, and says how to mend it."""

import json
import random

import pytest
import toy_dependencies
from helpers import SAMPLE, STORED

import workbench
from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.scoring.doubts.arcs import arc_questions
from workbench.scoring.doubts.brackets import bracket_questions
from workbench.trees.dependencies import structure_faults
from workbench.trees.heads import default_head_rules

RIGHT = (
    "(S (NP-SBJ (DT the) (NN {0})) (VP (VBD saw) (NP (DT a) (NN {1})) "
    "(PP-TMP (IN during) (NP (NN {2})))))"
)
SLIPS = {
    "tag": ("(VBD saw)", "(NN saw)", "NN", "VBD"),
    "label": ("(VP (VBD", "(PP (VBD", "PP", "VP"),
    "lost bracket": ("(NP (DT a) (NN cat))", "(DT a) (NN cat)", "-", "NP"),
    "stray bracket": ("(NN dog)", "(NP (NN dog))", "NP", "-"),
    "function tag": ("NP-SBJ", "NP-TMP", "NP-TMP", "NP-SBJ"),
    "attachment": (
        ")) (PP-TMP (IN during) (NP (NN tea)))))",
        "))) (PP-TMP (IN during) (NP (NN tea))))",
        "S 'the dog saw a cat'",
        "VP 'saw a cat'",
    ),
}


def treebank(slip):
    generator = random.Random(0)
    trees = [RIGHT.format(*generator.sample(["dog", "cat", "tea", "<b>"], 3)) for _ in range(200)]
    trees[41] = RIGHT.format("dog", "cat", "tea").replace(*slip[:2])
    return "\n".join(trees) + "\n"


@pytest.mark.slow
@pytest.mark.parametrize("kind", SLIPS)
def test_the_one_slip_comes_first_with_its_repair(run, file, kind):
    result = run("doubts", file(treebank(SLIPS[kind])), "--json", "--top", "1")
    (row,) = json.loads(result.stdout)["doubts"]
    assert (row["sentence"], row["line"], row["kind"]) == (42, 42, kind)
    assert (row["found"], row["proposed"]) == SLIPS[kind][2:]


def toy_conllu():
    generator = random.Random(1)
    return [toy_dependencies.sentence(generator, number) for number in range(300)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "old", "new"), [("relation", "\tobj\t", "\tamod\t"), ("UPOS", "\tVERB\t", "\tADJ\t")]
)
def test_a_slip_in_conllu_comes_first(file, tmp_path, kind, old, new):
    sentences = toy_conllu()
    index = next(n for n, text in enumerate(sentences) if n > 20 and old in text)
    sentences[index] = sentences[index].replace(old, new)
    path = file("".join(sentences), "toy.conllu")
    first = workbench.doubts(path, html=tmp_path / "doubts.html").iloc[0]
    assert (first.sentence, first.kind, first.proposed) == (index + 1, kind, old.strip())
    assert first.identifier
    assert (tmp_path / "doubts.html").read_text("utf-8").count("<svg") >= 2


def every_repair(questions):
    for question, given in enumerate(questions.given.tolist()):
        count = questions.first_candidate[question + 1] - questions.first_candidate[question]
        answers = [each for each in range(count * len(questions.choices)) if each != given]
        for answer in answers if count > 1 else answers[:2]:
            yield questions.tree[question], questions.repair(question, answer)


def test_every_repair_of_brackets_changes_the_tree_and_keeps_its_words():
    trees = read_corpus([SAMPLE / "dev"]).trees[:8]
    for questions in bracket_questions(trees, default_head_rules()):
        repaired = [(index, repair.tree()) for index, repair in every_repair(questions)]
        assert repaired
        for index, tree in repaired:
            assert tree.words() == trees[index].words()
            assert all(node.word or node.children for node in tree.nodes())
            assert one_line(tree) != one_line(trees[index])


def test_every_repair_of_arcs_leaves_a_tree(file):
    trees = read_corpus([file("".join(toy_conllu()[:10]), "toy.conllu")]).trees
    for questions in arc_questions(trees, default_head_rules()):
        for index, repair in every_repair(questions):
            assert repair.tree().tokens != list(trees[index].tokens)
            assert not structure_faults(repair.tree().tokens)


@pytest.mark.slow
def test_the_page_draws_both_and_threads_change_nothing(run, file, tmp_path):
    path = file(treebank(SLIPS["attachment"]).replace("tea", "<i>"))
    one = run("doubts", path, "--json", "--jobs", "1", "--html", tmp_path / "doubts.html").stdout
    assert run("doubts", path, "--json", "--jobs", "3").stdout == one
    page = (tmp_path / "doubts.html").read_text("utf-8")
    assert page.count("<svg") == 2 * len(json.loads(one)["doubts"]) > 0
    assert "<i>" not in page


def test_a_broken_rule_gives_its_message_and_an_exit_status(run, file):
    flags = "--rules", STORED / "rules-1.toml", "--only-rules", "--json"
    good = "(S (NP (DT the) (NN dog)) (VP (VBD ran)))\n"
    assert json.loads(run("doubts", file(good), *flags).stdout) == {"rules": []}
    result = run("doubts", file(good + good.replace("(NN", "(DT")), *flags, status=1)
    (row,) = json.loads(result.stdout)["rules"]
    assert (row["line"], row["words"]) == (2, "the dog")
    assert row["message"] == "A noun phrase has one determiner."


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\n[[rule]]\npattern = "NP <"\nmessage = "x"', "rules.toml:2:"),
        ('[[rule]]\npattern = "NP"', "rules.toml:1:"),
        ('[[rules]]\npattern = "NP"', "no key 'rules'"),
    ],
)
def test_a_bad_file_of_rules_is_refused(run, file, text, cause):
    flags = "--rules", file(text, "rules.toml")
    assert cause in run("doubts", file("(S (NN a))"), *flags, status=1, columns=300).stderr


def doubts_beside_a_jumble(run, file, model):
    text = "The dog barked .\nof with quickly the and that , zorp in saw\nThe dog barked .\n"
    result = run("doubts", file(text, "text.txt"), "--model", STORED / f"{model}.model", "--json")
    return json.loads(result.stdout)["doubts"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["pcfg-2", "mst-2"])  # rounding decides it for arc-standard-2
def test_a_jumble_is_listed_first(run, file, model):
    assert [row["sentence"] for row in doubts_beside_a_jumble(run, file, model)] == [2, 1]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["pcfg-2", "arc-standard-2", "mst-2"])
def test_a_model_is_less_sure_of_a_jumble(run, file, model):
    rows = doubts_beside_a_jumble(run, file, model)
    plain, jumble = sorted(rows, key=lambda row: row["sentence"])  # the repeat is listed once
    assert (plain["sentence"], jumble["sentence"]) == (1, 2)
    assert jumble["expected_errors"] > plain["expected_errors"]
    assert rows[0]["score"] > rows[1]["score"]


def test_the_check_finds_two_subjects_and_a_repeated_identifier_and_not_an_empty_word(file):
    trees = (
        "( (IP (NP-SBJ (N a-a)) (V b-b) (NP-SBJ (N c-c)) (C d-d) (C d-d)) (ID A,.1))\n"
        "( (IP (C 0) (NP-SBJ (N a-a)) (V b-b)) (ID A,.1))\n"
    )
    found = workbench.stats(file(trees, "a.psd"), check=True)
    assert found["kind"].tolist() == ["two subjects", "repeated identifier"]
