"""The chart, all parses, and what latent grammars can show."""

import itertools
import json
import math

import numpy as np
import pytest
from helpers import FAULTS, REPOSITORY, SAMPLE, predict, train_on, tree

from workbench.corpora.loading import read_corpus
from workbench.trees.sentence import Sentence

ATTACHMENT = REPOSITORY / "docs/grammars/attachment.pcfg"
TORCH = "we saw the owl with a torch"


def test_a_chart_has_every_way_to_build_an_item(run):
    text = run("chart", FAULTS / "ambiguous.cfg", "wug wug wug").stdout
    assert "⇐ S S @1" in text and "← S S @2" in text
    entries = json.loads(run("chart", ATTACHMENT, TORCH, "--json").stdout)["entries"]
    (entry,) = (each for each in entries if len(each["ways"]) > 1)
    assert (entry["symbol"], entry["children"], entry["split"]) == ("VP", ["VP", "PP"], 4)
    weights = [math.exp(way["log_probability"]) for way in entry["ways"]]
    assert weights == pytest.approx([0.3 * 0.084 * 0.03, 0.7 * 0.00072], rel=1e-5)


def test_five_words_fit_in_80_columns(run, model_file):
    lines = run("chart", model_file, "She saw the old telescope").stdout.splitlines()
    assert max(map(len, lines)) <= 80 and sum(line.startswith("┌") for line in lines) == 1


def test_all_parses_come_with_probabilities_and_are_all_drawn(run):
    record = json.loads(run("parse", ATTACHMENT, "--all", "--json", stdin=TORCH).stdout)
    weights = [each["probability"] for each in record["parses"]]
    assert weights == pytest.approx([0.3 * 0.000756, 0.3 * 0.000504])
    text = run("parse", ATTACHMENT, "--all", "--probabilities", stdin=TORCH).stdout
    assert [line.partition("  # ")[2] for line in text.splitlines()] == ["0.000227", "0.000151", ""]
    assert run("draw", stdin=text).stdout.count("torch") == 2
    count = json.loads(run("parse", ATTACHMENT, "--count", "--json", stdin=TORCH).stdout)
    assert count["count"] == 2


def test_variants_shows_one_item_or_one_model(run):
    assert "It goes with: latent" in run("variants", "merge=0.3").stdout
    names = {each["name"] for each in json.loads(run("variants", "crf", "--json").stdout)["items"]}
    assert {"crf", "span-shape", "epochs"} <= names and "beam" not in names
    of_latent = " ".join(run("variants", "latent").stdout.split())
    assert of_latent.index("product=N") < of_latent.index("tag-parent")
    assert "Values: max-rule, max-brackets." in of_latent
    assert "max-rule" not in run("variants", "neural").stdout
    assert "Did you mean 'km03'" in run("variants", "km3", status=2).stderr


def test_a_message_names_the_key_that_was_written(run, file):
    splits = file('[[split]]\nname = "my split"\nlabel = ["NP"]\n', "splits.toml")
    assert "the name 'my split'" in run("variants", "--splits", splits, status=1).stderr


LATENT = "latent=1,iterations=5,merge-iterations=1"


@pytest.mark.slow
def test_a_latent_grammars_best_derivation_equals_enumeration():
    trained = train_on(read_corpus([SAMPLE / "train"]), LATENT)
    model = trained.model
    gold = tree("(S (NP (DT the) (NN dog)) (VP (VBD left)) (. .))")
    sentence = Sentence.of_tree(gold)
    events, _, _ = model.explain(gold, sentence, predict(trained, [sentence], derivations=True)[0])

    nodes = list(model.transform.apply(gold).nodes())
    grammar = model.grammars[0]
    symbols = [model.unsplit.counts.symbols.index(node.label) for node in nodes]
    tensors = model._derivations._rules
    words = iter(model._search.word_tags(sentence))
    scores = {id(n): dict(zip(*next(words), strict=True)) for n in nodes if n.word}

    def weight(choice):
        chosen = {id(n): (s, c) for n, s, c in zip(nodes, symbols, choice, strict=True)}
        total = 0
        for node in nodes:
            symbol, subsymbol = chosen[id(node)]
            if node.word:
                total += scores[id(node)][grammar.first_subsymbol[symbol] + subsymbol]
            else:
                left, right = [(-1, 0), *(chosen[id(child)] for child in node.children)][-2:]
                total += np.log(tensors[symbol, left[0], right[0]][subsymbol, left[1], right[1]])
        return total

    choices = list(itertools.product(*(range(grammar.size[symbol]) for symbol in symbols)))
    assert len(choices) > 4 and len(events) == len(nodes)
    total = sum(event.weight for event in events)
    assert total == pytest.approx(max(map(weight, choices)), rel=1e-5)


@pytest.mark.slow
def test_a_latent_grammar_explains_and_generates(run, tmp_path):
    model = tmp_path / "model"
    run("extract", "sample:train", "--variant", LATENT, "-o", model)
    result = run("explain", model, "sample:dev", "--json")
    assert "its best one" in result.stderr
    causes = {row["cause"]: row["sentences"] for row in json.loads(result.stdout)["causes"]}
    assert sum(causes.values()) == 60 and "search missed a likelier tree" not in causes
    trees = run("generate", model, "--trees", "-n", 5).stdout.splitlines()
    assert len(trees) == 5 and all(each.startswith("(ROOT (") and "~" not in each for each in trees)


def test_an_identifier_leaves_the_start_symbol(run):
    text = run("parse", FAULTS / "ambiguous.cfg", "--all", "--ids", stdin="wug wug").stdout
    assert text == "( (S (S wug) (S wug)) (ID standard_input,.1))\n\n"


def test_all_parses_in_json_can_be_drawn(run):
    listed = run("parse", FAULTS / "ambiguous.cfg", "--all", "--json", stdin="wug wug wug\nzzz\n")
    assert run("draw", stdin=listed.stdout).stdout.count("wug") == 6
    assert "constituents" not in listed.stderr and "zzz" in listed.stderr
