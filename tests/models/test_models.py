import gzip
import json
import math

import numpy as np
import pytest
from helpers import SAMPLE, STORED, all_tags, predict, train
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.models.model_file import load_model, save_model
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence

TOY = """
(S (NP (D the) (N dog)) (VP (V barked)))
(S (NP (D the) (N cat)) (VP (V chased) (NP (D a) (N dog))))
"""


def parse(model, text, tags=None, **search):
    sentence = Sentence(text.split(), tags and tags.split())
    return predict(model, [sentence], **search)[0]


def test_relative_frequencies():
    rules = {(r["symbol"], r["expansion"]): r["probability"] for r in train(TOY).model.rules()}
    assert rules["VP", "V NP"] == 0.5
    assert rules["NP", "D N"] == 1
    assert rules["N", "dog"] == pytest.approx(2 / 3)


def test_a_label_that_is_tag_and_phrase_shares_its_probability():
    rules = train("(A (A x) (A y))").model.rules("A")
    assert [rule["probability"] for rule in rules] == pytest.approx([1 / 3] * 3)


def test_unknown_words_are_tagged_by_shape_and_suffix_in_any_script():
    text = "(S (V читать) (V писать) (N книгами) (N руками) (Z 12) (Z 7) (P Анна) (P Иван))"
    tags = train(text).model.lexicon.likeliest_tags(["думать", "ногами", "345", "Пётр"])
    assert list(tags) == ["V", "N", "Z", "P"]


def test_accents_are_the_same_composed_or_not():
    assert train("(S (A café) (B the) (B safe) (B cafe))").model.lexicon.likeliest_tags(
        ["cafe\u0301"]
    ) == ["A"]


def test_a_composed_word_has_the_probability_that_it_had_in_training_decomposed():
    grammar = train("(S (N cafe\u0301) (V fell))" * 4 + "(S (N dog) (V ran))").model.grammar
    ((composed, decomposed),) = grammar.word_tags([Sentence(["café", "cafe\u0301"], ["N", "N"])])
    assert composed.weights == decomposed.weights
    assert 0.6 < math.exp(composed.weights[0]) < 0.8  # 4 of 5, less a share for unknown words


def test_the_lexicon_nears_relative_frequency_for_frequent_words():
    model = train(TOY * 500).model.grammar
    ((_, weights),) = model.word_tags([Sentence(["dog"], ["N"])])[0]
    assert math.exp(weights[0]) == pytest.approx(2 / 3, rel=0.01)


@pytest.mark.parametrize("variant", ["plain", "tag-parent,tag-word=3,head-word=5"])
def test_each_tags_words_sum_to_1_less_what_is_kept_for_unknown_ones(variant):
    text = (SAMPLE / "dev/mixed.mrg").read_text("utf-8")
    for repeats in (1, 2):  # with every word seen twice, nothing is kept back
        model = train(text * repeats, variant).model.grammar
        totals = np.zeros(len(model.counts.symbols))
        for word in model.counts.words:
            symbols, weights = all_tags(model.lexicon, word)
            totals[symbols] += np.exp(weights)
        totals = totals[np.unique(model.counts.entries[:, 1])]
        assert totals.max() == pytest.approx(1, abs=1e-5)
        assert (totals.min() == pytest.approx(1, abs=1e-5)) == (repeats == 2)


def test_a_head_words_tag_is_given_to_no_other_word():
    model = train(TOY, "head-word=1").model.grammar
    for word, expected in (("dog", True), ("cat", False), ("unseen", False)):
        symbols = all_tags(model.lexicon, word).symbols
        assert any(model.counts.symbols[symbol].marks for symbol in symbols) == expected


@pytest.mark.parametrize("direction", ["right", "left", "head"])
def test_parse(direction):
    found = parse(train(TOY, f"v=2,binarize={direction}"), "the dog chased a wombat")
    expected = "(ROOT (S (NP (D the) (N dog)) (VP (V chased) (NP (D a) (N wombat)))))"
    assert (one_line(found.tree), found.failure) == (expected, None)


def test_without_markovization_the_direction_changes_no_probability():
    text = "".join(path.read_text("utf-8") for path in sorted((SAMPLE / "train").iterdir()))
    sentences = [Sentence.of_tree(tree) for tree in read_corpus([SAMPLE / "dev"]).trees]
    scores = [
        [found.log_probability for found in predict(model, sentences)]
        for model in (train(text, f"binarize={way}") for way in ("right", "left", "head"))
    ]
    assert np.allclose(scores[0], scores[1]) and np.allclose(scores[0], scores[2])


def test_a_word_may_take_an_unlikely_tag_when_nothing_else_parses():
    assert "(V dog)" in one_line(parse(train(TOY * 500), "the cat dog").tree)


def test_an_unseen_tag_backs_off_and_is_kept(caplog):
    found = parse(train(TOY), "the dog barked", "D NOUN V")
    assert one_line(found.tree) == "(ROOT (S (NP (D the) (NOUN dog)) (VP (V barked))))"
    assert "no tag 'NOUN'" in caplog.text


@pytest.mark.parametrize(
    ("text", "resources", "reason"),
    [
        ("the dog", {}, "no tree for these words"),
        ("dog " * 501, {}, "501 tokens, over the limit of 500"),
        ("the dog barked", {"memory": 1e-7}, "over the budget"),
    ],
)
def test_fallback(text, resources, reason):
    found = parse(train(TOY), text, **resources)
    assert reason in found.failure
    assert found.tree.children[0].label.category == "NOPARSE"
    assert found.tree.words() == text.split()


def test_threads_change_nothing(model_file):
    sentences = [Sentence.of_tree(tree) for tree in read_corpus([SAMPLE / "train"]).trees] * 3
    one, many = (
        [one_line(p.tree) for p in predict(load_model(model_file), sentences, jobs)]
        for jobs in (1, 5)
    )
    assert one == many and len(one) == len(sentences)


def test_a_model_file_keeps_everything(tmp_path):
    model = train(TOY, "v=2,h=1,binarize=head,head-word=2")
    save_model(model, tmp_path / "first")
    loaded = load_model(tmp_path / "first")
    save_model(loaded, tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    assert loaded.model.grammar.counts.symbols == model.model.grammar.counts.symbols
    assert (loaded.provenance, loaded.variant) == (
        model.provenance,
        model.variant,
    )


def test_a_stored_model_of_format_1_opens():
    model = load_model(STORED / "pcfg-1.model")
    assert model.variant.name == "v=2,h=1,binarize=head,tag-parent,head-word=1"
    expected = "(ROOT (S (NP (D the) (J old) (N dog)) (VP (V barked))))"
    assert one_line(parse(model, "the old dog barked").tree) == expected


def stored_json(name="pcfg-1.model"):
    return json.loads(gzip.decompress((STORED / name).read_bytes()))


def test_a_newer_model_is_refused(file):
    with pytest.raises(WorkbenchError, match="format version 99, newer"):
        load_model(file(json.dumps(stored_json() | {"format_version": 99})))


@pytest.mark.parametrize("damage", [lambda d: d[:-9], lambda d: d[:99] + b"?" + d[100:]])
def test_a_damaged_model_is_refused(file, damage):
    with pytest.raises(WorkbenchError, match="damaged"):
        load_model(file(damage((STORED / "pcfg-1.model").read_bytes())))


@pytest.mark.parametrize("name", sorted(path.name for path in STORED.glob("*-1.model")))
@given(choices=st.data())
def test_an_edited_model_is_refused_or_parses(tmp_path, name, choices):
    holder = stored = stored_json(name)
    key = choices.draw(st.sampled_from([*stored, *["parameters"] * 20]))
    while isinstance(holder[key], dict | list) and holder[key] and choices.draw(st.integers(0, 5)):
        holder = holder[key]
        key = choices.draw(
            st.sampled_from(list(holder if isinstance(holder, dict) else range(len(holder))))
        )
    holder[key] = choices.draw(
        st.sampled_from([None, -1, 0, 3, 10**9, 10**30, 0.5, "", "x", [], {}])
    )
    (tmp_path / "edited").write_text(json.dumps(stored))
    try:
        model = load_model(tmp_path / "edited")
    except WorkbenchError as error:
        assert "edited: " in str(error)
    else:
        assert parse(model, "the old dog barked").tree.words() == ["the", "old", "dog", "barked"]
