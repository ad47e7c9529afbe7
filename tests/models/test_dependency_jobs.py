"""Agreement, voting, checking and explaining, for dependencies."""

import json
import random
from itertools import product

import pytest
from helpers import SAMPLE

import workbench
from workbench.corpora.reader import read_string
from workbench.models.interface import Prediction
from workbench.models.wrappers.combination.arcs import voted_arcs
from workbench.trees.dependencies import DependencyTree, Token, structure_faults


def conllu(*rows):
    """A row is a word, lemma, UPOS, features, head and relation."""
    lines = []
    for number, row in enumerate(rows, 1):
        word, lemma, upos, features, head, relation = row.split()
        lines.append(
            f"{number}\t{word}\t{lemma}\t{upos}\t_\t{features}\t{head}\t{relation}\t_\t_\n"
        )
    return "".join(lines) + "\n"


OWLS = conllu(
    "Owls owl NOUN Case=Nom|Number=Plur 2 nsubj",
    "hunt hunt VERB _ 0 root",
    "small small ADJ _ 4 amod",
    "mice mouse NOUN Number=Plur 2 obj",
)
OTHER = conllu(
    "Owls owl NOUN Number=Plur|Case=Nom 2 nsubj:pass",
    "hunt hunt NOUN _ 0 root",
    "small small ADJ _ 2 amod",
    "mice mice NOUN Number=Sing 2 obj",
)


def test_agreement_has_each_column_and_is_symmetric(run, file):
    paths = file(OWLS, "a.conllu"), file(OTHER, "b.conllu")
    forward, backward = (
        json.loads(run("agree", *each, "--json").stdout) for each in (paths, paths[::-1])
    )
    expected = {
        "uas": 75,
        "label_accuracy": 75,
        "las": 50,
        "upos": 75,
        "features": 75,
        "lemmas": 75,
    }
    for found in (forward, backward):
        assert {key: found[key] for key in expected} == expected and found["xpos"] is None
    assert [
        (row["kind"], row["words"], row["a"], row["b"]) for row in forward["disagreements"]
    ] == [
        ("relation", "Owls", "nsubj", "nsubj:pass"),
        ("UPOS", "hunt", "VERB", "NOUN"),
        ("head", "small", "mice (4)", "hunt (2)"),
        ("features", "mice", "Number=Plur", "Number=Sing"),
        ("lemma", "mice", "mouse", "mice"),
    ]


def test_a_multiword_token_in_one_version_is_a_disagreement(file):
    joined = "1-2\tOwlshunt" + "\t_" * 8 + "\n" + OWLS
    found = workbench.agree(file(OWLS, "a.conllu"), file(joined, "b.conllu"), table="disagreements")
    assert found[["kind", "b"]].to_numpy().tolist() == [["token", "1-2 Owlshunt"]]
    path = file(joined, "b.conllu")
    assert workbench.agree(workbench.read_trees(path), path, table="disagreements").empty


@pytest.mark.parametrize("command", ["agree", "combine", "stats"])
def test_brackets_and_dependencies_are_not_set_side_by_side(run, file, command):
    brackets = file("(S (N Owls) (V hunt) (A small) (N mice))")
    error = run(command, brackets, file(OWLS, "a.conllu"), status=1).stderr
    assert "has bracketed trees" in error and "has dependencies" in error


def tree_with(heads):
    return DependencyTree([Token("w", "T", head, "dep" if head else "root") for head in heads])


@pytest.mark.slow
def test_the_vote_finds_the_tree_with_most_votes():
    trees = [tree_with(heads) for heads in product(range(5), repeat=4)]
    trees = [tree for tree in trees if not structure_faults(tree.tokens)]
    generator = random.Random(0)
    for _ in range(200):
        parses = generator.choices(trees, k=generator.randint(2, 5))

        def votes(tree, parses=parses):
            return sum(
                a == b for parse in parses for a, b in zip(parse.tokens, tree.tokens, strict=True)
            )

        found = voted_arcs(list(map(Prediction, parses))).tree
        assert not structure_faults(found.tokens)
        assert votes(found) == max(map(votes, trees))


@pytest.mark.slow
def test_combine_takes_the_majority_and_the_first_in_a_tie(run, file):
    owls, other = file("# sent_id = 1\n" + OWLS, "a.conllu"), file(OTHER, "b.conllu")
    assert run("combine", owls, other).stdout == owls.read_text()
    assert run("combine", owls, other, other).stdout == "# sent_id = 1\n" + OTHER
    two_roots = file(conllu("a a X _ 0 ROOT", "b b X _ 0 ROOT"), "c.conll")
    assert run("combine", two_roots, two_roots).stdout == two_roots.read_text()


def test_the_check_finds_misspelt_names_and_passes_rare_right_ones(file):
    odd = conllu(
        "Il il PRNO number=sing 2 nsbuj", "dort dormir VERB Numbr=Sing 0 root", "! ! SYM _ 2 orphan"
    )
    slips = workbench.stats(file(OWLS * 3 + odd, "a.conllu"), check=True)
    assert {detail.split("'")[1]: detail.split("'")[3] for detail in slips["detail"]} == {
        "PRNO": "PRON",
        "nsbuj": "nsubj",
        "number=sing": "Number=Sing",
        "Numbr=Sing": "Number=Sing",
    }
    assert set(slips["line"]) == {16}


def test_the_check_finds_an_arc_that_differs_and_a_cycle(run, file):
    cycle = conllu("a a X _ 2 dep", "b b X _ 1 dep")
    path = file(OWLS * 3 + OWLS.replace("amod", "nmod").replace("Owls", "Cats") + cycle, "a.conllu")
    found = json.loads(run("stats", path, "--check", "--json").stdout)
    assert [(slip["kind"], slip["line"]) for slip in found["slips"]] == [
        ("not a tree", 21),
        ("attached in two ways", 16),
    ]
    assert len(found["faults"]) == found["not_trees"] == 1


def test_stats_counts_what_only_the_second_has(run, file):
    paths = file(OWLS, "a.conllu"), file(OTHER.replace("Owls", "Cats"), "b.conllu")
    found = json.loads(run("stats", *paths, "--json").stdout)
    assert found["words"] == 4 and found["second"]["unknown_tokens"] == 1
    assert [row["word"] for row in found["unknown_words"]] == ["Cats"]
    assert found["features"][0] == {
        "feature": "Number=Plur",
        "count": 2,
        "share": pytest.approx(200 / 3),
    }


@pytest.mark.slow
@pytest.mark.parametrize("variant", ["arc-standard,beam=4", "eisner", "mst"])
def test_an_explanation_adds_up_to_the_models_own_choice(variant):
    model = workbench.extract(SAMPLE / "train", f"{variant},epochs=2")
    sentences = workbench.explain(model, SAMPLE / "dev", table="sentences").dropna()
    wrong = sentences[sentences["wrong_arcs"] > 0]
    assert len(wrong) > 3 and (sentences[sentences["wrong_arcs"] == 0]["gap"] == 0).all()
    assert (wrong["cause"] == "the model prefers another tree").mean() > 0.6
    first = wrong.iloc[0]
    features = workbench.explain(model, SAMPLE / "dev", sentence=int(first["sentence"]))
    assert features["effect"].sum() == pytest.approx(first["gap"], abs=1e-3)


@pytest.mark.slow
def test_crossing_arcs_are_out_of_eisners_reach(file):
    crossing = OWLS.replace("4\tamod", "1\tamod")
    assert read_string(crossing).trees[0].tokens[2].head == 1
    model = workbench.extract(file(OWLS * 12, "a.conllu"), "eisner,epochs=2")
    found = workbench.explain(model, file(crossing, "b.conllu"))
    assert found.attrs["cause"] == "gold is not among the candidates"


@pytest.mark.slow
def test_training_on_dependencies_says_nothing_of_head_rules(run, file, tmp_path):
    path = file(OWLS * 12, "a.conllu")
    assert "head rules" not in run("extract", path, "--variant", "mst", "-o", tmp_path / "m").stderr
