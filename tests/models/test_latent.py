import json
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product
from unittest import mock

import numpy as np
import pytest
from helpers import SAMPLE, STORED, predict, train, train_on

from workbench.chart.forests.forest import NONE
from workbench.chart.forests.refinement import refined_sums
from workbench.chart.forests.tensors import unpack
from workbench.corpora.loading import read_corpus
from workbench.corpora.reader import read_string
from workbench.formats.writing import one_line
from workbench.models.grammar.latent.grammar import LatentGrammar
from workbench.models.grammar.latent.nodes import counts_for, vectors_for
from workbench.models.grammar.latent.training import Trainer
from workbench.models.grammar.latent.words import Spellings, SubsymbolLexicon
from workbench.models.grammar.shared.counts import count_trees
from workbench.models.grammar.shared.lexicon import KnownWords
from workbench.models.model_file import load_model, model_bytes
from workbench.transforms.nodes import Nodes
from workbench.transforms.transform import Transform
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

UNSMOOTHED = "latent=1,smooth=0,smooth-words=0"


def trainer_for(corpus, cycles, variant=UNSMOOTHED):
    """A trainer, and a grammar split that often, with enough noise to be far from symmetric."""
    transform = Transform(parse_variant(variant), default_head_rules(), {})
    trees = transform.grammar_trees(Nodes(corpus.trees, transform.heads))
    counts = count_trees(trees)
    trainer = Trainer(trees, counts, transform.settings, ThreadPoolExecutor(2))
    grammar, generator = LatentGrammar.unsplit(counts), np.random.default_rng(0)
    for _ in range(cycles):
        grammar = grammar.split(generator)
    for array in (grammar.tensors.values, grammar.word_counts):
        array *= generator.uniform(0.2, 1.8, array.shape)
    return trainer, grammar, counts


@pytest.mark.parametrize("cycles", [1, 5])
def test_unsmoothed_em_never_lowers_the_likelihood(cycles):
    trainer, grammar, _ = trainer_for(read_corpus([SAMPLE / "dev"]), cycles)
    likelihoods = []
    trainer.improve(grammar, 15, likelihoods.append)
    del likelihoods[0]  # of the noisy start, which is no distribution
    assert all(later >= earlier - 1e-3 for earlier, later in pairwise(likelihoods))
    assert likelihoods[-1] > likelihoods[0] + 100


def enumerated_counts(nodes, grammar, words):
    """The likelihood of a tree, and its expected uses of each rule and entry."""
    tensors = list(unpack(grammar.tensors))
    rule_counts, word_counts, total = [np.zeros(t.shape) for t in tensors], np.zeros(words.shape), 0
    columns = [(nodes.left[n], nodes.right[n], nodes.rule[n]) for n in range(len(nodes.symbol))]
    for subsymbols in product(*map(range, grammar.size[nodes.symbol]), [0]):
        uses = [
            (word_counts[rule], words[rule], subsymbol)
            if right == NONE
            else (
                rule_counts[rule],
                tensors[rule],
                (subsymbol, subsymbols[left], subsymbols[right]),
            )
            for subsymbol, (left, right, rule) in zip(subsymbols, columns, strict=False)
        ]
        total += (weight := np.prod([float(scores[at]) for _, scores, at in uses]))
        for tally, _, at in uses:
            tally[at] += weight
    return total, [each / total for each in rule_counts], word_counts / total


def one_tree(nodes, root):
    """The nodes under a root, each as often as it occurs."""
    rows = []

    def add(node):
        if node == NONE:
            return NONE
        rows.append(
            (nodes.symbol[node], add(nodes.left[node]), add(nodes.right[node]), nodes.rule[node])
        )
        return len(rows) - 1

    add(root)
    return type(nodes)(*np.transpose(rows), None, None)


FIVE = "".join(f"(S (A {a}) (B {b}))" for a, b in ["ab", "cb", "ad", "cd", "eb", "ab"])


@pytest.mark.parametrize(
    ("cycles", "text"),
    [
        (1, "(S (A a) (S (B (A b))) (A a))"),
        (5, "(S (A a) (B b))"),
        (3, FIVE),  # a group of uses, with subtrees and whole trees that recur
        (1, "".join(f"(S (A a{n}) (B b{n % 3}))" for n in range(37))),  # several groups of a rule
        (1, "(S (S (S (S (S (S (A a)))))))"),  # uses that depend on each other
    ],
)
def test_expected_counts_equal_enumeration(cycles, text):
    trainer, grammar, counts = trainer_for(read_string(text), cycles)
    nodes = trainer.treebank.nodes
    spellings = Spellings(counts, KnownWords(counts.words))
    words = SubsymbolLexicon(spellings, grammar, 0).training_scores()
    roots = np.repeat(np.arange(len(nodes.symbol)), nodes.as_root)
    assert len(roots) == len(read_string(text))
    totals, rule_counts, word_counts = zip(
        *(enumerated_counts(one_tree(nodes, root), grammar, words) for root in roots), strict=True
    )

    vectors = vectors_for(nodes, grammar.size)
    found = counts_for(grammar.tensors, 1)
    assert trainer.expect(grammar, vectors, found) == pytest.approx(np.log(totals).sum(), abs=1e-4)
    assert np.allclose(trainer.count(grammar, vectors).word_counts, sum(word_counts), 1e-4, 1e-7)
    of_rules = grammar.tensors._replace(values=found[0] * grammar.tensors.values)
    for ours, *expected in zip(unpack(of_rules), *rule_counts, strict=True):
        assert np.allclose(ours, sum(expected), 1e-4, 1e-7)


def planted(count):
    """Subjects and objects have different pronouns, and nothing in the labels says so."""
    choose = random.Random(0).choice
    forms = ["I", "she", "they"], ["saw", "met"], ["me", "them"]
    return "".join(
        "(S (NP (N {})) (VP (V {}) (NP (N {}))))".format(*map(choose, forms)) for _ in range(count)
    )


PLANTED = "latent=1,merge=0.6,iterations=80"


def test_a_planted_split_is_recovered_and_needless_ones_are_merged():
    model = train(planted(400), PLANTED)
    nouns = {frozenset(record["likeliest"]) for record in model.model.subsymbols("N")}
    assert nouns == {frozenset(["I", "she", "they"]), frozenset(["me", "them"])}
    assert [len(model.model.subsymbols(symbol)) for symbol in ("NP", "S", "VP", "V")] == [
        2,
        1,
        1,
        1,
    ]
    sentences = [Sentence(text.split()) for text in ("she saw me", "me saw she")]
    good, bad = predict(model, sentences, details=True)
    assert good.sentence_log_probability > bad.sentence_log_probability + 4
    assert good.log_probability == pytest.approx(good.sentence_log_probability, abs=1e-4)


QUICK = "latent=3,iterations=6,merge-iterations=2"


def parameters(variant, jobs=1, progress=lambda stage, share: None):
    corpus = read_corpus([SAMPLE / "train"] * 5)
    with mock.patch("workbench.models.grammar.latent.nodes._LARGEST_SHARD", 400):
        return model_bytes(train_on(corpus, variant, jobs=jobs, progress=progress))


def test_training_depends_on_the_seed_and_not_on_threads():
    assert parameters(QUICK, 1) == parameters(QUICK, 3)
    seeds = [train(planted(50), f"{QUICK},seed={seed}").model.rules() for seed in (0, 1)]
    assert seeds[0] != seeds[1]


def test_an_interrupted_training_resumes_from_its_last_cycle(cache_folder, monkeypatch):
    monkeypatch.setattr("workbench.learning.epochs.CHECKPOINT_SECONDS", 0)

    def interrupt(stage, share):
        if "grammar 2 of 2, cycle 3" in stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        parameters(QUICK + ",product=2", progress=interrupt)
    stages = []
    resumed = parameters(QUICK + ",product=2", progress=lambda stage, share: stages.append(stage))
    assert stages and all(
        "grammar 2 of 2, cycle 3 of 3: log likelihood" in stage for stage in stages
    )
    assert not list((cache_folder / "training").iterdir())
    assert resumed == parameters(QUICK + ",product=2")


def test_the_sentence_probability_is_the_sum_over_its_trees():
    text = (
        "(S (A a) (T (A a) (A b)))\n(S (T (A b) (A a)) (A a))\n(S (T (A a) (A a)) (T (A b) (A b)))"
    )
    for variant in ("latent=2", "v=2,latent=1,product=2"):
        search = {"exact": True, "kbest": 99, "details": True}
        (found,) = predict(train(text, variant), [Sentence(list("aba"))], **search)
        scores = [each.log_probability for each in (found, *found.runners_up)]
        assert len(scores) == 2
        assert np.logaddexp.reduce(scores) == pytest.approx(
            found.sentence_log_probability, abs=1e-4
        )
        share = np.exp(scores[0] - found.sentence_log_probability)
        confidence = max(p for (label, _, _), p in found.confidences.items() if label == "T")
        assert confidence == pytest.approx(share, abs=0.05)


def test_every_command_takes_the_model(run, tmp_path):
    model = tmp_path / "model"
    assert (
        "cycle 3 of 3" in run("extract", SAMPLE / "train", "--variant", QUICK, "-o", model).stderr
    )
    parses = run("parse", model, SAMPLE / "dev", "--input", "trees").stdout
    f1 = json.loads(run("eval", SAMPLE / "dev", "-", "--json", stdin=parses).stdout)["f1"]
    assert (
        f1
        == json.loads(run("ablate", "--variant", QUICK, "--json").stdout)["results"][0]["f1"]
        > 70
    )
    assert (
        "Subsymbols: " in run("grammar", model).stdout and "└" in run("grammar", model, "NN").stdout
    )
    labelled = run("transform", SAMPLE / "dev", "--model", model).stdout
    assert "(NP~" in labelled
    assert (
        run("transform", "-", "--undo", stdin=labelled).stdout
        == run("transform", SAMPLE / "dev").stdout
    )
    assert "decodes by max-rule" in run("parse", model, "--decode", "viterbi", status=2).stderr


def test_trees_are_labelled_with_their_likeliest_subsymbols():
    model = train(planted(400), PLANTED)
    (tree,) = model.model.annotate(
        read_string("(S (NP (N Kim)) (VP (V new) (X y) (NP (N me))))").trees
    )
    nouns = [leaf.label for leaf in tree.leaves() if leaf.label.category == "N"]
    words = {record["path"]: record["likeliest"] for record in model.model.subsymbols("N")}
    assert ["she" in words[label.marks[0].values[0]] for label in nouns] == [True, False]


def test_a_stored_model_of_format_1_opens():
    model = load_model(STORED / "latent-1.model")
    (found,) = predict(model, [Sentence(["the", "old", "dog", "barked"])])
    assert one_line(found.tree) == "(ROOT (S (NP (D the) (J old) (N dog)) (VP (V barked))))"


@pytest.mark.parametrize("cycles", [1, 2])
def test_rules_as_squares_give_the_sums_that_tensors_give(monkeypatch, cycles):
    compared = []

    def both_ways(grammar, *rest):
        found = refined_sums(grammar, *rest)
        expected = refined_sums(grammar._replace(squares=np.zeros(0, np.float32)), *rest)
        assert len(grammar.squares)
        for ours, theirs in zip(found, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-3, atol=1e-7)
        compared.append(len(found.of_edges))
        return found

    monkeypatch.setattr("workbench.models.grammar.latent.search.refined_sums", both_ways)
    corpus = read_corpus([SAMPLE / "train"])
    model = train_on(corpus, f"latent={cycles},iterations=2,merge-iterations=1")
    predict(model, [Sentence(tree.words()) for tree in corpus.trees[:20]], exact=True)
    assert sum(compared) > 1000
