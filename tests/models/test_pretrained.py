"""Fine-tuning, with tiny random encoders that the tests build."""

import io
import json
import os
import shutil
import string
import zipfile

import pytest
from helpers import STORED, predict, train

from workbench.formats.writing import one_line
from workbench.models.model_file import load_model, model_bytes, model_from_bytes
from workbench.problems import WorkbenchError
from workbench.trees.sentence import Sentence

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")
pytestmark = pytest.mark.slow

TREE = "(ROOT (S (NP (D the) (N dog)) (VP (V barked))))"
PIECES = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "the", "dog", "bark", "##ed", "("]
PIECES += [*string.ascii_lowercase, *(f"##{letter}" for letter in string.ascii_lowercase)]
SIZES = {"hidden_size": 16, "num_hidden_layers": 1, "num_attention_heads": 2}


def make_encoder(folder, model_type="bert", **settings):
    settings = settings or {**SIZES, "intermediate_size": 16, "max_position_embeddings": 24}
    config = transformers.AutoConfig.for_model(model_type, vocab_size=len(PIECES), **settings)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    vocabulary = {piece: number for number, piece in enumerate(PIECES)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(folder)
    return folder


@pytest.fixture
def bert(tmp_path):
    return make_encoder(tmp_path / "R&D")


def fine_tuned(folder, kind="neural", epochs=1):
    return train(TREE * 30, f"{kind},size=16,epochs={epochs},pretrained={folder}")


@pytest.mark.parametrize("kind", ["neural", "seq2seq", "shift-reduce,scorer=neural"])
def test_the_model_learns_and_stands_without_the_folder(bert, kind):
    model = fine_tuned(bert, kind, epochs=120)
    shutil.rmtree(bert)
    loaded = model_from_bytes(model_bytes(model), "model")
    sentences = [Sentence(["the", "dog", "barked"]), Sentence(["\u200b", "[SEP]", "-LRB-", "春"])]
    found = predict(loaded, sentences)
    assert one_line(found[0].tree) == TREE and found[1].tree.words() == sentences[1].words
    assert [each.score for each in found] == [each.score for each in predict(model, sentences)]


def test_the_encoders_weights_are_tuned_and_repeatably(bert):
    name = "encoder.layer.0.output.dense.weight"
    before = transformers.AutoModel.from_pretrained(bert).state_dict()[name]
    model = fine_tuned(bert, epochs=3)
    after = model.model.network.encoder.pretrained.encoder.state_dict()[name]
    assert 0 < (after - before).abs().max() < 0.01
    assert model_bytes(model) == model_bytes(fine_tuned(bert, epochs=3))


@pytest.mark.parametrize(
    ("model_type", "settings"),
    [
        ("roberta", {}),
        ("distilbert", {"dim": 16, "n_layers": 1, "n_heads": 2, "hidden_dim": 16}),
        ("t5", {"d_model": 16, "d_kv": 8, "d_ff": 16, "num_layers": 1, "num_heads": 2}),
        ("xlnet", {"d_model": 16, "n_layer": 1, "n_head": 2, "d_inner": 16}),
    ],
)
def test_other_architectures(tmp_path, model_type, settings):
    model = fine_tuned(make_encoder(tmp_path, model_type, **settings))
    sentence = Sentence(["barked"] * 40)
    (found,) = predict(model_from_bytes(model_bytes(model), "model"), [sentence])
    assert found.score == predict(model, [sentence])[0].score and not found.failure


def test_eight_bits_are_near_to_32_and_exact_search_keeps_32(bert):
    from workbench.learning.networks.eight_bits import has_eight_bits

    model = fine_tuned(bert, epochs=3)
    sentences = [Sentence(["the", "dog", "barked"]), Sentence(["dog"] * 30)]
    pretrained = model.model.network.encoder.pretrained
    with torch.no_grad():
        difference = (pretrained(sentences, may_round=True) - pretrained(sentences)).abs().max()
    assert difference < 0.01
    assert (difference > 1e-5) == has_eight_bits(torch.device("cpu"))
    vars(pretrained)["_eight_bit_encoder"] = None
    assert not any(each.failure for each in predict(model, sentences, exact=True))


def test_in_eight_bits_a_vector_does_not_depend_on_the_batch(bert):
    pretrained = fine_tuned(bert).model.network.encoder.pretrained
    sentences = [Sentence(list(text)) for text in ("abc", "defghij", "klm", "n" * 40)]
    with torch.no_grad():
        together = pretrained(sentences, may_round=True)
        for sentence, vectors in zip(sentences, together, strict=True):
            (alone,) = pretrained([sentence], may_round=True)
            assert torch.allclose(alone, vectors[: len(alone)], atol=1e-6)


@pytest.mark.parametrize("size", [1, 2, 7, 20])
def test_each_piece_belongs_to_one_window(size):
    from workbench.learning.networks.pretrained import windows

    for pieces in range(1, 70):
        found = windows(pieces, size)
        assert [piece for each in found for piece in each.kept] == list(range(pieces))
        for start, end, kept in found:
            assert end - start <= size and all(start <= piece < end for piece in kept)


def test_a_words_vector_is_the_encoders_own_in_a_sentence_of_any_length(bert):
    from workbench.learning.networks.pretrained import Pretrained

    encoder = transformers.AutoModel.from_pretrained(bert)

    def own(pieces):
        numbers = [PIECES.index(piece) for piece in ["[CLS]", *pieces, "[SEP]"]]
        return encoder(torch.tensor([numbers]))[0][0]

    letters = list(string.ascii_lowercase * 2)
    short, long = Pretrained.fetch(str(bert))([Sentence(["the", "barked"]), Sentence(letters)])
    expected = own(["the", "bark", "##ed"])
    assert torch.allclose(short[1:3], torch.stack([expected[1], expected[2:4].mean(0)]), atol=1e-5)
    assert not short[0].any() and not short[3:].any()
    assert torch.allclose(long[1], own(letters[:20])[1], atol=1e-5)
    assert torch.allclose(long[52], own(letters[-20:])[20], atol=1e-5)


@pytest.mark.parametrize("model_type", ["bert", "homemade"])
def test_code_in_the_folder_is_never_run(bert, tmp_path, model_type):
    (bert / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    config = json.loads((bert / "config.json").read_text())
    config["model_type"] = model_type
    config["auto_map"] = {"AutoConfig": "own.Config", "AutoModel": "own.Model"}
    (bert / "config.json").write_text(json.dumps(config))
    if model_type == "bert":
        assert "auto_map" not in str(model_bytes(fine_tuned(bert)))
    else:
        with pytest.raises(WorkbenchError, match="code of its own"):
            fine_tuned(bert)
    assert not (tmp_path / "ran").exists()


def test_pickled_weights_are_not_read(bert):
    weights = transformers.AutoModel.from_pretrained(bert).state_dict()
    torch.save(weights, bert / "pytorch_model.bin")
    (bert / "model.safetensors").unlink()
    with pytest.raises(WorkbenchError, match="safetensors"):
        fine_tuned(bert)


@pytest.mark.parametrize("lost", ["config.json", "tokenizer.json", "model.safetensors"])
@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_broken_folder_gets_one_line(run, bert, lost, is_emptied):
    (bert / lost).write_text("") if is_emptied else (bert / lost).unlink()
    (line,) = run("ablate", "--variant", f"neural,pretrained={bert}", status=1).stderr.splitlines()
    assert line.startswith(f"error: pretrained={bert}: ")


def test_a_run_is_not_kept_for_an_encoder_that_has_changed(run, bert, tmp_path):
    variant = f"neural,size=16,epochs=1,pretrained={bert}"
    command = "ablate", "--variant", variant, "--out", tmp_path / "run"
    run(*command)
    assert "had finished before" in run(*command).stderr
    make_encoder(bert)
    assert "had finished before" not in run(*command).stderr


def test_the_stored_file_opens():
    (found,) = predict(
        load_model(STORED / "pretrained-2.model"), [Sentence(["the", "dog", "barked"])]
    )
    assert one_line(found.tree) == TREE


@pytest.mark.parametrize(
    "edit", [{"hidden_size": 10**6}, {"num_hidden_layers": 10**9}, {"model_type": "x"}]
)
def test_an_edited_file_is_refused(edit):
    stream = io.BytesIO()
    with zipfile.ZipFile(STORED / "pretrained-2.model") as old, zipfile.ZipFile(stream, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if name.endswith("pretrained/values.json"):
                values = json.loads(content)
                content = json.dumps(values | {"config": values["config"] | edit})
            new.writestr(name, content)
    with pytest.raises(WorkbenchError, match="damaged"):
        model_from_bytes(stream.getvalue(), "name")


def test_the_library_neither_converts_models_nor_fetches_kernels(bert, monkeypatch):
    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    monkeypatch.setenv("USE_HUB_KERNELS", "YES")
    fine_tuned(bert)
    assert os.environ["DISABLE_SAFETENSORS_CONVERSION"] == "1"
    assert os.environ["USE_HUB_KERNELS"] == "NO"
