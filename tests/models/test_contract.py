"""What every registered kind of model, and every wrapper, must do."""

import io
import json
import zipfile
from functools import cache
from unicodedata import normalize

import numpy as np
import pytest
from helpers import MEANINGS, SAMPLE, STORED, needs_torch, predict, train, train_on
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.chart.ahead.plans import kernels_of, planned
from workbench.corpora.loading import read_corpus
from workbench.formats.graphs import penman_text
from workbench.formats.writing import identity, one_line
from workbench.models.model_file import load_model, model_bytes, model_from_bytes
from workbench.models.trained import kernel_plans
from workbench.problems import WorkbenchError
from workbench.trees.graphs import GraphTree
from workbench.trees.sentence import Sentence
from workbench.trees.structures import DEPENDENCIES, GRAPHS
from workbench.variants.registry import KINDS, WRAPPERS

QUICK = {
    "latent": "latent=1,iterations=3,merge-iterations=1",
    "rerank": "h=1,rerank,rerank-folds=2,rerank-lists=8,rerank-epochs=2",
    **{kind: f"{kind},epochs=2" for kind in ("crf", "perceptron", "shift-reduce", "tagger")},
    **{kind: f"{kind},epochs=2" for kind in ("arc-standard", "eisner", "mst")},
    "amr": "amr,epochs=2",
    "add-functions": "h=1,add-functions",
    "add-empty": "h=1,add-functions,add-empty",
    "raise-gaps": "h=1,raise-gaps",
    "as-phrases": "h=1,as-phrases",
    "add-morphology": "arc-standard,beam=1,epochs=2,add-morphology",
    "combination": "h=1 & v=2,h=1,decode=max-rule & right-branching",
}
WITH_NETWORKS = {
    "neural": "neural,size=16,epochs=2",
    "seq2seq": "seq2seq,size=16,epochs=2,encoder=transformer",
    "shift-reduce-neural": "shift-reduce,scorer=neural,size=16,epochs=2,encoder=window",
    "arc-standard-neural": "arc-standard,scorer=neural,size=16,epochs=1,encoder=window,beam=2",
    "amr-neural": "amr,scorer=neural,size=16,epochs=2,encoder=window,beam=2",
    "mst-neural": "mst,scorer=neural,size=16,epochs=1",
}
QUICK |= WITH_NETWORKS
DOG = Sentence(["the", "old", "dog", "barked"])

EVERY_KIND = [*{**KINDS, **WRAPPERS, **QUICK}]
OF_GRAPHS = ["amr", "amr-neural", "nearest-graph"]


def marked(kinds):
    """Compiling the kernels of the slow ones takes a minute."""
    return [
        pytest.param(
            kind,
            marks=[
                *([] if kind in ("pcfg", "right-branching") else [pytest.mark.slow]),
                *([needs_torch] if kind in WITH_NETWORKS else []),
            ],
        )
        for kind in kinds
    ]


every_kind = pytest.mark.parametrize("kind", marked(EVERY_KIND))
with_tags = pytest.mark.parametrize("kind", marked(k for k in EVERY_KIND if k not in OF_GRAPHS))


def variant_of(kind):
    return QUICK.get(kind, f"model={kind}")


def part(kind, name):
    return MEANINGS / f"{name}.amr" if kind in OF_GRAPHS else SAMPLE / name


@cache
def model_of(kind):
    return train_on(read_corpus([part(kind, "train")]), variant_of(kind))


@cache
def dev():
    return [Sentence.of_tree(tree) for tree in read_corpus([SAMPLE / "dev"]).trees]


def whole(tree):
    return penman_text(tree.root, indent=None) if isinstance(tree, GraphTree) else identity(tree)


def parses(model, sentences, **search):
    return [whole(each.tree) for each in predict(model, sentences, **search)]


@every_kind
def test_the_registry_and_the_kind_agree_on_its_name(kind):
    assert model_of(kind).variant.parts[-1] == kind.removesuffix("-neural")


@every_kind
def test_the_kernels_that_are_compiled_ahead_are_called(kind):
    """If this fails, run `python tests/plans.py`."""
    parses(model_of(kind), dev())
    variant = model_of(kind).variant
    plans = [kernel_plans(variant, stage)[-1] for stage in ("train", "parse")]
    kernels = {name: planned(name) for plan in plans for name in kernels_of(plan)}
    inner = {name for each in kernels.values() for name in each.calls}
    for name, each in kernels.items():
        assert name in inner or each.signature() in each.dispatcher().signatures, name


@every_kind
def test_a_saved_model_is_the_same_model(kind):
    model = model_of(kind)
    loaded = model_from_bytes(model_bytes(model), "model")
    assert loaded.summary() == model.summary()
    assert parses(loaded, dev()) == parses(model, dev())
    assert model_bytes(loaded) == model_bytes(model)


@every_kind
def test_threads_change_neither_the_model_nor_its_parses(kind):
    model = train_on(read_corpus([part(kind, "train")]), variant_of(kind), jobs=3)
    alone = train_on(read_corpus([part(kind, "train")]), variant_of(kind), jobs=1)
    assert model_bytes(model) == model_bytes(alone)
    assert parses(model, dev() * 6, jobs=3) == parses(alone, dev(), jobs=1) * 6


@every_kind
def test_each_input_gets_one_tree_with_its_words(kind):
    sentences = [
        DOG,
        Sentence([]),
        Sentence(["."]),
        Sentence(["春", "ünknown", "5\u2009mM"]),
        Sentence(["the", "dog"], ["DT", "NO-SUCH-TAG"]),
        DOG,
    ]
    found = predict(model_of(kind), sentences)
    if kind in OF_GRAPHS:  # a graph has its sentence as text
        assert [each.tree.words() for each in found] == [
            " ".join(s.words).split() for s in sentences
        ]
    else:
        assert [each.tree.words() for each in found] == [each.words for each in sentences]
        assert [leaf.label.text for leaf in found[4].tree.leaves()] == ["DT", "NO-SUCH-TAG"]


@with_tags
def test_a_word_may_be_given_the_tag_of_an_empty_element(kind):
    for tags in (["DT", "-NONE-", "VBD"], ["-NONE-"] * 3):
        (found,) = predict(model_of(kind), [Sentence(["the", "dog", "left"], tags)], details=True)
        assert [node.label.text for node in found.tree.nodes() if node.word] == tags


@pytest.mark.parametrize("form", ["NFC", "NFD"])
@every_kind
def test_an_accent_is_the_same_composed_or_not(kind, form):
    def accented(text, form):
        return normalize(form, text.replace("e", "é"))

    if kind in OF_GRAPHS:
        text = part(kind, "train").read_text("utf-8")
    else:
        text = "\n".join(map(one_line, read_corpus([SAMPLE / "train"]).trees[::3]))
    model = train(accented(text, form), variant_of(kind))
    composed, decomposed = (
        predict(model, [Sentence([accented(word, given) for word in each.words]) for each in dev()])
        for given in ("NFC", "NFD")
    )
    for one, other in zip(composed, decomposed, strict=True):
        assert normalize("NFC", whole(one.tree)) == normalize("NFC", whole(other.tree))
        assert one.score == other.score


@every_kind
def test_a_sentence_over_the_length_limit_gets_a_flagged_tree(kind):
    long, short = predict(model_of(kind), [Sentence(["dog"] * 501), DOG])
    assert long.refused and "over the limit" in long.failure and len(long.tree.words()) == 501
    assert not short.refused


@every_kind
def test_a_small_memory_budget_refuses_or_changes_nothing(kind):
    sentences = dev()[:5]
    squeezed = predict(model_of(kind), sentences, memory=1e-7)
    for found, expected in zip(squeezed, parses(model_of(kind), sentences), strict=True):
        assert "budget" in (found.failure or found.remark or "") or whole(found.tree) == expected


@every_kind
def test_the_stored_file_of_format_2_opens(kind):
    (found,) = predict(load_model(STORED / f"{kind}-2.model"), [DOG])
    expected = json.loads((STORED / "parses-2.json").read_text("utf-8"))[kind]
    tokens = getattr(found.tree, "tokens", None)
    columns = tokens and repr([(*token[:5], token.features) for token in tokens])
    text = whole(found.tree) if kind in OF_GRAPHS else one_line(found.tree)
    assert (columns or text) == expected


@every_kind
def test_a_file_that_is_cut_short_is_refused(kind):
    content = model_bytes(model_of(kind))
    for length in (4, 60, len(content) // 2, len(content) - 1):
        with pytest.raises(WorkbenchError, match=r"^name: .*damaged"):
            model_from_bytes(content[:length], "name")


def members(kind):
    with zipfile.ZipFile(STORED / f"{kind}-2.model") as file:
        return {name: file.read(name) for name in file.namelist()}


def zipped(contents):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as file:
        for name, content in contents.items():
            file.writestr(name, content)
    return stream.getvalue()


@every_kind
def test_a_newer_format_is_refused(kind):
    contents = members(kind)
    manifest = json.loads(contents["manifest.json"]) | {"format_version": 3}
    with pytest.raises(WorkbenchError, match="format version 3, newer"):
        model_from_bytes(zipped(contents | {"manifest.json": json.dumps(manifest)}), "name")


def edited_json(content, draw):
    holder = stored = json.loads(content)
    if not stored:
        return "[]"
    key = draw(st.sampled_from(list(stored)))
    while isinstance(holder[key], dict | list) and holder[key] and draw(st.integers(0, 5)):
        holder = holder[key]
        key = draw(
            st.sampled_from(list(holder if isinstance(holder, dict) else range(len(holder))))
        )
    holder[key] = draw(st.sampled_from([None, -1, 0, 3, 10**9, 10**30, 0.5, "", "x", [], {}]))
    return json.dumps(stored)


def edited_array(content, draw):
    array = np.load(io.BytesIO(content))
    edit = draw(st.sampled_from(["value", "value", "shorten", "flatten", "float", "objects"]))
    if edit == "value" and array.size:
        array.flat[draw(st.integers(0, array.size - 1))] = draw(st.sampled_from([-1, 0, 3, 10**9]))
    elif edit == "shorten":
        array = array[:-1]
    elif edit == "flatten":
        array = array.ravel()
    else:
        array = array.astype(float if edit == "float" else object)
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


def edited_tensors(content, draw):
    place = draw(st.integers(0, len(content) - 1))
    return content[:place] + draw(st.sampled_from([b"", b"9", b"\xff"])) + content[place + 1 :]


@every_kind
@settings(max_examples=max(60, settings.default.max_examples // 2))
@given(choices=st.data())
def test_an_edited_file_is_refused_or_parses(kind, choices):
    contents = members(kind)
    name = choices.draw(st.sampled_from(list(contents)))
    content = contents.pop(name)
    if choices.draw(st.integers(0, 9)):
        edits = {"npy": edited_array, "json": edited_json, "safetensors": edited_tensors}
        contents[name] = edits[name.rpartition(".")[2]](content, choices.draw)
    try:
        model = model_from_bytes(zipped(contents), "name")
    except WorkbenchError as error:
        assert str(error).startswith("name: ")
    else:
        assert predict(model, [DOG])[0].tree.words() == DOG.words


@every_kind
def test_one_tree_is_enough_to_train_on(kind):
    text = "# ::snt a b\n(b / b :ARG0 (a / a))" if kind in OF_GRAPHS else "(S (N a) (V b))"
    model = train(text, variant_of(kind))
    assert predict(model, [Sentence(["a", "b"])])[0].tree.words() == ["a", "b"]


@every_kind
def test_the_commands_agree(kind, run, tmp_path):
    folder = tmp_path / "run"
    trees, gold = part(kind, "train"), part(kind, "dev")
    variant = ("--variant", variant_of(kind))
    table = run("ablate", "--train", trees, "--test", gold, *variant, "--out", folder, "--json")
    run("extract", trees, *variant, "-o", tmp_path / "model")
    key = {DEPENDENCIES: "las", GRAPHS: "smatch"}.get(model_of(kind).variant.structure, "f1")
    for model in (tmp_path / "model", *(folder / "models").glob("*.model")):
        parsed = run("parse", model, gold, "--input", "trees").stdout
        score = run("eval", gold, "-", "--max-length", 40, "--json", stdin=parsed).stdout
        assert json.loads(score)[key] == json.loads(table.stdout)["results"][0][key]
