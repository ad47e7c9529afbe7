"""The parser of meaning graphs: its alignments, its oracle, its search and what it learns."""

import json
import random
from functools import cache

import penman
import pytest
from graphs import graph, roots
from helpers import MEANINGS, predict, train, train_on
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.formats.graphs import graph_text, penman_text
from workbench.models.model_file import load_model
from workbench.models.transition.amr import actions as moves
from workbench.models.transition.amr.joining import graph_of
from workbench.models.transition.amr.lexicon import Aligner
from workbench.models.transition.amr.tokens import tokens_of
from workbench.scoring.graphs.smatch import smatch_of
from workbench.trees.graphs import GraphTree
from workbench.trees.sentence import Sentence

WORDS = ["apple", "bread", "cheese", "dates"]


@cache
def model():
    return train_on(read_corpus([MEANINGS / "train.amr"]), "amr")


def parsed(trained, text):
    (found,) = predict(trained, [Sentence(text.split())])
    return found.tree


def rebuilt(root, words):
    tokens, analysis = Aligner.train([(root, words)]).analyse(root, words)
    machine = moves.run(moves.oracle(analysis, len(tokens)))
    made = analysis._replace(
        fragments=machine.shapes, links=machine.links, reentrancies=machine.reentrancies
    )
    return GraphTree.of_words(graph_of(made, lambda fragment: False), words)


def legal_actions(actions, path, length):
    """The rules of the system, said again over the plain machine."""
    done = [actions[number] for number in path]
    machine = moves.run(done)
    height, unread = len(machine.stack), length - machine.read
    if done and done[-1].move == moves.SKIP:
        return [actions.index(moves.Action(moves.DROP))]
    has_subject = height > 1 and machine.subject.get(machine.stack[-2]) is not None
    allowed = {
        moves.SKIP: unread > (height == 0),
        moves.SHIFT: unread > 0 and height < moves.DEEPEST,
        moves.FINISH: (unread, height) == (0, 1),
        moves.SHARE: has_subject and all(e.head != machine.stack[-1] for e in machine.reentrancies),
        **{move: height > max(depths) for move, depths in moves.ARCS.items()},
    }
    return [number for number, action in enumerate(actions) if allowed.get(action.move)]


def all_paths(actions, length, path=()):
    if path and actions[path[-1]].move == moves.FINISH:
        yield list(path)
        return
    for number in legal_actions(actions, path, length):
        yield from all_paths(actions, length, (*path, number))


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("He didn't pay 1,500.", "He did n't pay 1,500 ."),
        ('(<xref ref-type="fig">2B</xref>)', "( <xref:fig> 2B )"),
        ("Ras-dependent B-Raf", "Ras - dependent B-Raf"),
        ("लड़का किताब पढ़ता है।", "लड़का किताब पढ़ता है ।"),
    ],
)
def test_tokens(text, tokens):
    assert tokens_of(text.split(), ()) == tokens.split()


def test_em_aligns_words_that_are_not_spelled_like_their_concepts():
    nouns = {"kedi": "cat", "köpek": "dog", "kuş": "bird"}
    verbs = {"uyur": "sleep-01", "koşar": "run-02", "yüzer": "swim-01"}
    bank = [
        (graph(f"(v / {predicate} :ARG0 (n / {concept}))").root, ["bir", noun, verb])
        for noun, concept in nouns.items()
        for verb, predicate in verbs.items()
    ]
    aligner = Aligner.train(bank)
    for root, words in bank:
        fragments = aligner.analyse(root, words)[1].fragments
        found = {words[index]: fragment.text() for index, fragment in fragments.items()}
        assert found == {word: (nouns | verbs)[word] for word in words[1:]}


@given(roots(WORDS, most=8), st.lists(st.sampled_from([*WORDS, "of"]), min_size=1, max_size=9))
def test_the_oracle_ends_with_every_concept_whatever_the_words(root, words):
    concepts = (
        sorted(n.concept for n in each.every()) for each in (root, rebuilt(root, words).root)
    )
    gold, built = concepts
    assert all(built.count(concept) >= gold.count(concept) for concept in gold)


@pytest.mark.slow
def test_the_oracle_rebuilds_the_sample():
    gold = read_corpus([MEANINGS / "train.amr"]).trees
    assert smatch_of((each, model().model.system.oracle_graph(each)) for each in gold) == 100


@pytest.mark.slow
def test_a_beam_without_bounds_finds_every_path_with_its_score():
    bank = "# ::snt he tries go\n(t / try-01 :ARG0 (h / he) :ARG1 (g / go-02 :ARG0 h))"
    parser = train(bank, "amr,beam=4096").model
    (sentence,) = parser.system._lexicon.tagged([Sentence(["he", "tries", "go"])])
    paths = list(all_paths(parser.system.actions, 3))
    assert 100 < len(paths) <= 4096
    (found,) = parser._finder.paths(parser._linear.weights, [sentence], 4096)
    assert sorted(path for path, _ in found) == sorted(paths)
    features = parser._finder.features(parser._linear, sentence, *(path for path, _ in found))
    sums = [sum(each.weight for each in own) for own in features]
    assert [score for _, score in found] == pytest.approx(sums, abs=1e-3)


@pytest.mark.slow
def test_any_path_gives_one_connected_graph_that_reads_back():
    system = model().model.system
    chance = random.Random(0)
    for _ in range(300):
        words = chance.choices(["I", "my", "not", "7", "Zoë", '"', "春", "teacher", "\\"], k=6)
        path = []
        while not path or system.actions[path[-1]].move != moves.FINISH:
            legal = legal_actions(system.actions, path, len(words))
            move = chance.choice(sorted({system.actions[each].move for each in legal}))
            path.append(chance.choice([n for n in legal if system.actions[n].move == move]))
        built = system.tree(path, Sentence(words))
        assert graph(graph_text(built)).root == built.root
        assert penman.encode(penman.decode(penman_text(built.root)))  # it refuses loose nodes


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The cat wants to jump .", "(w / want-01 :ARG0 (c / cat) :ARG1 (j / jump-01 :ARG0 c))"),
        ("I lost my book .", "(l / lose-02 :ARG0 (i / i) :ARG1 (b / book :poss i))"),
        (
            "Clara did not paint 5 windows .",
            '(p / paint-03 :ARG0 (p2 / person :name (n / name :op1 "Clara")) :polarity - '
            ":ARG1 (w / window :quant 5))",
        ),
    ],
)
def test_new_words_names_numbers_negation_and_reentrancies(text, expected):
    assert penman_text(parsed(model(), text).root, indent=None) == expected


@pytest.mark.slow
def test_the_baseline_copies_the_most_similar_sentence():
    baseline = train_on(read_corpus([MEANINGS / "train.amr"]), "nearest-graph")
    found = parsed(baseline, "Did the horse bark ?")
    assert penman_text(found.root, indent=None) == "(b / bark-01 :polarity - :ARG0 (d / dog))"


@pytest.mark.slow
def test_chart_shows_the_actions_that_were_learned_and_the_oracles(run, tmp_path):
    run("extract", MEANINGS / "train.amr", "-o", tmp_path / "model")
    sentence = "The boy wants to go"
    gold = f"# ::snt {sentence}\n(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))"
    for given_text in (sentence, gold):
        steps = json.loads(run("chart", tmp_path / "model", given_text, "--json").stdout)["steps"]
        assert ", ".join(step["action"] for step in steps) == (
            "skip, shift boy, shift want-01, left :ARG0, skip, shift go-02, share :ARG0, "
            "right :ARG1, finish"
        )


@pytest.mark.slow
def test_a_users_templates_add_weights(run, file):
    features = file('[[features]]\nname = "mine"\ntemplates = ["s0.fragment q1.suffix2"]', "f.toml")
    variant = ("--features", features, "--variant", "amr,mine")
    run("extract", MEANINGS / "train.amr", *variant, "-o", features.with_name("model"))
    sizes = load_model(features.with_name("model")).model.describe()
    assert sizes["templates"] == model().model.describe()["templates"] + 1
    assert sizes["weights"] != model().model.describe()["weights"]


def test_the_little_prince(data):
    bank = data / "little-prince"
    trained = train_on(read_corpus([bank / "train.txt"]), "amr,beam=2,epochs=4")
    gold = read_corpus([bank / "dev.txt"]).trees
    found = predict(trained, list(map(Sentence.of_tree, gold)))
    assert smatch_of(zip(gold, (each.tree for each in found), strict=True)) > 55
    assert smatch_of((each, trained.model.system.oracle_graph(each)) for each in gold) > 95
