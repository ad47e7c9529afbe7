"""The parsers with networks, beyond what test_contract.py asks of every kind."""

import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest
from helpers import SAMPLE, STORED, predict, train, train_on, tree

from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.learning import epochs
from workbench.learning.held_out import brackets_of, f1_of
from workbench.models import trained
from workbench.models.model_file import model_bytes
from workbench.models.training_data import TrainingData
from workbench.trees.clean import clean
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

torch = pytest.importorskip("torch")
pytestmark = pytest.mark.slow

SMALL = "size=64,epochs=8"
PARSERS = [
    f"neural,{SMALL}",
    f"neural,{SMALL},encoder=transformer,loss=margin",
    f"neural,{SMALL},encoder=window,loss=local",
    f"seq2seq,{SMALL}",
    f"shift-reduce,scorer=neural,{SMALL},beam=4",
]
TINY = "neural,size=16,epochs=3"
each_parser = pytest.mark.parametrize("variant", PARSERS)


@cache
def corpus(part):
    return read_corpus([SAMPLE / part])


@cache
def model_of(variant):
    return train_on(corpus("train"), variant)


def dev(with_tags=False):
    return [Sentence.of_tree(tree, with_tags) for tree in corpus("dev").trees]


def f1(found):
    pairs = zip(corpus("dev").trees, found, strict=True)
    return f1_of((brackets_of(clean(gold)), brackets_of(each.tree)) for gold, each in pairs)


@each_parser
def test_it_learns_phrases_and_tags(variant):
    found = predict(model_of(variant), dev())
    assert f1(found) > 60
    tags = [tag for each in found for tag in Sentence.of_tree(each.tree, True).tags]
    assert np.mean(np.array(tags) == [tag for each in dev(True) for tag in each.tags]) > 0.7
    assert model_of(variant).summary()["held_out_f1"] > 50


@each_parser
def test_a_parse_does_not_depend_on_its_batch(variant):
    together = predict(model_of(variant), dev())
    for sentence, expected in list(zip(dev(), together, strict=True))[::6]:
        (alone,) = predict(model_of(variant), [sentence])
        assert one_line(alone.tree) == one_line(expected.tree)
        assert alone.score == pytest.approx(expected.score, abs=1e-3)


@each_parser
def test_lists_are_in_order_and_start_with_the_best(variant):
    decode = "viterbi" if variant.startswith("neural") else ""
    best = predict(model_of(variant), dev()[:10], decode=decode)
    lists = predict(model_of(variant), dev()[:10], kbest=4)
    assert any(first.runners_up for first in lists)
    for alone, first in zip(best, lists, strict=True):
        members = [first, *first.runners_up]
        assert one_line(first.tree) == one_line(alone.tree)
        assert len({one_line(each.tree) for each in members}) == len(members) <= 4
        assert [each.score for each in members] == sorted((e.score for e in members), reverse=True)


@each_parser
def test_500_tokens_parse_or_are_over_the_budget(variant):
    words = [word for sentence in dev() for word in sentence.words][:500]
    (found,) = predict(model_of(variant), [Sentence(words)], kbest=2, details=True)
    assert len(words) == 500 and not found.failure and found.tree.words() == words
    long, short = predict(model_of(variant), [Sentence(words), dev()[0]], memory=0.005)
    assert "--memory" in long.failure and not short.failure


@pytest.mark.parametrize("variant", PARSERS[:3])
def test_confidences_tell_right_brackets_from_wrong(variant):
    of_right, of_wrong = [], []
    found = predict(model_of(variant), dev(), details=True)
    for gold, parse in zip(corpus("dev").trees, found, strict=True):
        for bracket in brackets_of(parse.tree):
            is_right = bracket in brackets_of(clean(gold))
            (of_right if is_right else of_wrong).append(parse.confidences[bracket])
    assert np.mean(of_right) > np.mean(of_wrong) + 0.05
    precision = len(of_right) / len(of_right + of_wrong)
    # The scale is fitted on only 24 trees.
    assert np.mean(of_right + of_wrong) == pytest.approx(precision, abs=0.15)


@pytest.mark.parametrize("variant", PARSERS[3:])
def test_the_beams_score_is_the_log_probability_that_training_raises(variant):
    network = model_of(variant).model.network
    for sentence, parse in zip(dev()[:8], predict(model_of(variant), dev()[:8]), strict=False):
        if parse.derivation:  # another path, with other heads, may give the same tree
            path = network.system.path(parse.tree)
            if path != [action for action in parse.derivation if action]:
                continue
        with torch.no_grad():
            loss = network.loss(network.encoder([sentence]), [parse.tree])
        assert -loss.item() == pytest.approx(parse.score, abs=1e-3)
        return
    pytest.fail("no parse was checked")


def test_given_tags_are_kept_and_used():
    tagged = predict(model_of(PARSERS[0]), dev(with_tags=True))
    assert [Sentence.of_tree(each.tree, True) for each in tagged] == dev(with_tags=True)
    assert [each.score for each in tagged] != [
        e.score for e in predict(model_of(PARSERS[0]), dev())
    ]


def test_the_seed_decides_the_weights_even_among_threads():
    with ThreadPoolExecutor(3) as pool:
        variants = [TINY, f"{TINY},seed=1", TINY]
        first, other, again = pool.map(lambda each: train_on(corpus("train"), each), variants)
    assert model_bytes(first) == model_bytes(again) == model_bytes(model_of(TINY))
    assert not torch.equal(first.model.network.output.weight, other.model.network.output.weight)


def test_the_hosts_generator_and_threads_are_left_alone():
    torch.set_num_threads(2)
    state = torch.get_rng_state()
    predict(train("(S (N a) (V b))", TINY), dev(), jobs=2)
    assert torch.get_num_threads() == 2 and torch.equal(torch.get_rng_state(), state)


def test_an_interrupted_training_resumes_to_the_same_model(monkeypatch, cache_folder):
    monkeypatch.setattr(epochs, "CHECKPOINT_SECONDS", 0)
    seen = []

    def interrupt(stage, share):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        train_on(corpus("train"), TINY, progress=interrupt)
    resumed = train_on(corpus("train"), TINY, progress=lambda *now: seen.append(now))
    assert seen[0][1] > 0.5 and seen[0][0].startswith("epoch 2 of 3, ")
    assert "on held-out trees" in seen[0][0]
    assert model_bytes(resumed) == model_bytes(model_of(TINY))
    assert not list(cache_folder.glob("training/*"))


def test_a_resumed_combination_keeps_its_finished_member_and_its_time(monkeypatch, caplog):
    monkeypatch.setattr(epochs, "CHECKPOINT_SECONDS", 0)
    monkeypatch.setattr("workbench.learning.networks.training._LONG_EPOCH", 0)
    seen = []
    monkeypatch.setattr("workbench.clock.cpu_clock", lambda _: lambda: len(seen))  # a second a step
    variant = parse_variant("neural,size=16,epochs=1 & seq2seq,size=16,epochs=1")
    data = TrainingData(corpus("train"), default_head_rules())

    def interrupt(stage, share):
        if share > 0.75:
            raise KeyboardInterrupt
        seen.append(share)

    with pytest.raises(KeyboardInterrupt):
        trained.train_timed(variant, data, 1, interrupt, "")
    assert "finished epoch 1 of 1, " in caplog.text
    _, seconds = trained.train_timed(variant, data, 1, lambda _, share: seen.append(share), "")
    assert seen == sorted(set(seen)) and seconds == pytest.approx(len(seen), abs=0.1)


def test_it_learns_without_bfloat16_too(monkeypatch):
    monkeypatch.setattr("workbench.learning.networks.machine.has_bfloat16", lambda device: False)
    assert f1(predict(train_on(corpus("train"), PARSERS[0]), dev())) > 60


@pytest.mark.parametrize("kind", ["neural", "seq2seq", "shift-reduce,scorer=neural"])
@pytest.mark.parametrize("text", ["(ROOT (N a) (V b))", "(ROOT (A (A (N a))) (B (V b)) (. .))"])
def test_any_shape_of_tree_can_be_learned(kind, text):
    model = train(text * 30, f"{kind},size=32,epochs=80")
    (found,) = predict(model, [Sentence(tree(text).words())])
    assert one_line(found.tree) == text


def test_the_weights_are_safetensors():
    import safetensors.numpy

    with zipfile.ZipFile(STORED / "neural-2.model") as file:
        assert "output.weight" in safetensors.numpy.load(file.read("model/weights.safetensors"))


def test_a_network_can_be_reranked(run):
    variant = f"{TINY},rerank,rerank-folds=2,rerank-lists=4,rerank-epochs=1"
    (row,) = json.loads(run("ablate", "--variant", variant, "--json").stdout)["results"]
    assert row["held_out_oracle_f1"] > 0


def test_a_wrong_device_is_refused_before_any_training(run):
    result = run("ablate", "--variant", TINY, "--device", "abacus", status=2)
    assert "no device 'abacus'" in result.stderr
    stored = STORED / "neural-2.model"
    assert "no device" in run("parse", stored, "--device", "cuda:99", stdin="a", status=2).stderr
    assert run("parse", stored, "--device", "cpu", stdin="a").stdout.startswith("(ROOT")


def test_chart_prints_the_networks_actions(run):
    output = run("chart", STORED / "shift-reduce-neural-2.model", "the dog barked").stdout
    assert output.count("shift") >= 3 and "finish" in output


def test_an_lstm_leaves_autocast_where_that_would_mean_float16(monkeypatch):
    """The CPU stands in for CUDA."""
    from workbench.learning.networks import layers

    monkeypatch.setattr(layers, "_WITH_FLOAT16_LSTMS", ("cpu",))
    monkeypatch.setattr("workbench.learning.networks.machine.has_bfloat16", lambda device: True)
    seen = set()
    forward = torch.nn.LSTM.forward

    def recording(lstm, inputs, state=None):
        seen.add((torch.is_autocast_enabled("cpu"), inputs.dtype))
        return forward(lstm, inputs, state)

    monkeypatch.setattr(torch.nn.LSTM, "forward", recording)
    train_on(corpus("dev"), "seq2seq,size=16,epochs=1")
    assert seen == {(False, torch.float32)}


@pytest.mark.parametrize("variant", ["neural", "shift-reduce,scorer=neural"])
def test_a_device_without_embedding_bags_gives_the_same_parses(monkeypatch, variant):
    """The CPU stands in for Apple's MPS under PyTorch 2.6."""
    model = train_on(corpus("dev"), f"{variant},size=16,epochs=1")
    expected = [each.score for each in predict(model, dev())]
    monkeypatch.setattr("workbench.learning.networks.layers._WITHOUT_BAGS", ("cpu",))
    monkeypatch.delattr(torch.nn.functional, "embedding_bag")
    assert [each.score for each in predict(model, dev())] == pytest.approx(expected, abs=1e-3)
    train_on(corpus("dev"), f"{variant},size=16,epochs=1")
