"""Words, lemmas and features that are learned from a treebank, and grammars on dependencies."""

import json
import shutil

import pytest
from helpers import FAULTS, STORED
from hypothesis import given
from hypothesis import strategies as st
from toy_dependencies import treebank, write_treebank
from udtools import udeval
from udtools.validator import Validator

from workbench.corpora.loading import read_corpus
from workbench.corpora.sentences import document_sentences
from workbench.models.segmenting.training import learned_segmenter
from workbench.models.training_data import TrainingData
from workbench.trees.edit_scripts import EditScript
from workbench.trees.heads import default_head_rules

pytestmark = pytest.mark.slow

QUICK = "arc-standard,beam=1,epochs=2"


def report(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


def segmenter_of(path):
    return learned_segmenter(TrainingData(read_corpus([path]), default_head_rules()))


def forms(conllu):
    return [" ".join(line.split("\t")[:2]) for line in conllu.splitlines() if "\t" in line]


def assert_valid(path):
    assert Validator(lang="ud", level=2, output=None).validate_files([str(path)]).passed()


@given(st.text("ab", min_size=1, max_size=6), st.text("abc", max_size=6))
def test_an_edit_script_gives_its_target(source, target):
    assert EditScript.between(source, target).apply(source) == target


@pytest.mark.parametrize("form", ["text", "document"])
@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("contraction", "Au lac.", ["1-2 Au", "1 À", "2 le", "3 lac", "4 ."]),
        ("dont", "Owls don’t nap.", ["1 Owls", "2-3 don’t", "2 do", "3 n’t", "4 nap", "5 ."]),
        ("unspaced", "小猫喜欢苹果。", ["1 小猫", "2 喜欢", "3 苹果", "4 。"]),
        ("spaced-words", "Học sinh thích  cà phê.", ["1 Học sinh", "2 thích", "3 cà phê", "4 ."]),
    ],
)
def test_words_are_the_treebanks(run, tmp_path, name, text, expected, form):
    run("extract", FAULTS / f"{name}.conllu", "--variant", QUICK, "-o", tmp_path / "model")
    assert forms(run("parse", tmp_path / "model", "--input", form, stdin=text).stdout) == expected


def test_brackets_without_spaces_teach_their_words(run, file, tmp_path):
    trees = file(run("transform", FAULTS / "unspaced.conllu", "--to", "phrases").stdout)
    run("extract", trees, "-o", tmp_path / "model")
    parsed = run("parse", tmp_path / "model", "--input", "text", "--json", stdin="小猫喜欢苹果。")
    assert json.loads(parsed.stdout)["offsets"] == [[0, 2], [2, 4], [4, 6], [6, 7]]


def test_a_multiword_token_that_training_lacks_is_split(file):
    def sentence(host):
        rows = [("1-2", host + "ki"), ("1", host), ("2", "ki"), ("3", "var")]
        heads = ["_", "3", "1", "0"]
        lines = (
            f"{n}\t{w}\t_\tX\t_\t_\t{h}\tdep\t_\t_\n" for (n, w), h in zip(rows, heads, strict=True)
        )
        return "".join(lines) + "\n"

    hosts = [f"{a}{b}de" for a in "bkmst" for b in ("al", "ev", "ur", "im")]
    segmenter = segmenter_of(file("".join(map(sentence, hosts)), "t.conllu"))
    ((token, _),) = segmenter.tokens(["Yoldeki var"])
    assert token.parts == ("Yolde", "ki")


@pytest.fixture(scope="module")
def segmenters(tmp_path_factory):
    names = "contraction", "unspaced", "spaced-words", "dont"
    path = tmp_path_factory.mktemp("mixed") / "all.conllu"
    path.write_bytes(b"".join((FAULTS / f"{name}.conllu").read_bytes() for name in names) * 6)
    return [segmenter_of(path), segmenter_of(FAULTS / "unspaced.conllu")]


PIECES = [
    "au",
    "Học",
    "sinh",
    "小猫",
    "喜",
    "。",
    ".",
    "n't",
    "(",
    '"',
    " ",
    "  ",
    "\n",
    "\n\n",
    "İ",
]


@given(pieces=st.lists(st.sampled_from([*PIECES, "\u200b", "\u0301", "\t", "👍"]), max_size=14))
def test_no_character_is_lost_and_offsets_are_exact(segmenters, pieces):
    text = "".join(pieces)
    for segmenter in segmenters:
        entries = document_sentences(text, "f", segmenter)
        spans = list(dict.fromkeys(span for entry in entries for span in entry.offsets))
        found = "".join(text[start:end] for start, end in spans)
        assert "".join(found.replace("\u200b", "").split()) == "".join(
            text.replace("\u200b", "").split()
        )


def test_a_model_that_cannot_cut_a_text_says_so(run, model_file):
    for model in (model_file, STORED / "pcfg-1.model"):
        result = run("parse", model, "--input", "text", stdin="小猫喜欢苹果。")
        assert "has not learned to cut such text" in " ".join(result.stderr.split())


def test_a_short_answer_and_an_emoji_end_their_sentences():
    text = "Bo has it? No. Bo has not. Nice job! 👍 See No. 5 here."
    assert [entry.source for entry in document_sentences(text, "f", None)] == [
        *("Bo has it?", "No.", "Bo has not.", "Nice job! 👍", "See No. 5 here.")
    ]


@pytest.mark.parametrize("base", [QUICK, "mst,epochs=2", "h=1", "h=1 & eisner,epochs=1"])
def test_lemmas_and_features_of_new_words(run, file, tmp_path, base):
    train = file(treebank(120), "train.conllu")
    run("extract", train, "--variant", f"{base},add-morphology", "-o", tmp_path / "model")
    found = json.loads(
        run("parse", tmp_path / "model", "--json", stdin="wugus zibt flimum )").stdout
    )
    assert found["features"] == ["Case=Nom", "VerbForm=Fin", "Case=Acc", "_"]
    assert found["lemmas"][:2] == ["wug", "zib"] and found["lemmas"][3] == ")"
    assert found["xpos"][:2] == ["N", "V"] and found["xpos"][3] == "$("


def test_the_default_for_conll_u_replaces_the_inputs_lemmas(run, file, tmp_path):
    train = file(treebank(120), "train.conllu")
    assert "add-morphology" in run("extract", train, "-o", tmp_path / "model").stderr
    right = treebank(5, seed=1)
    wrong = file(right.replace("Case=", "Wrong="), "wrong.conllu")
    result = run("parse", tmp_path / "model", wrong, "--input", "conllu")
    assert "Wrong=" not in result.stdout and "Case=" in result.stdout and not result.stderr


def test_lemmas_in_brackets_are_written_as_the_treebank_has_them(run, data, file, tmp_path):
    run("extract", data / "icepahc", "--variant", "h=1,add-morphology", "-o", tmp_path / "model")
    parsed = run("parse", tmp_path / "model", stdin="Hann var í húsum .\n" * 3).stdout
    assert "var-vera)" in parsed
    lines = run("transform", file(parsed), "--to", "conllu").stdout.splitlines()
    assert [line.split("\t")[1:3] for line in lines[2:4]] == [["Hann", "hann"], ["var", "vera"]]


def test_grammars_and_parsers_share_a_table_from_raw_text(run, tmp_path):
    folder = write_treebank(tmp_path / "toy")
    variants = f"{QUICK},add-morphology", "h=1", "h=1,morph=Case", "latent=1", "crf,epochs=2"
    flags = [flag for variant in variants for flag in ("--variant", variant)]
    out = tmp_path / "run"
    rows = report(run, "ablate", folder, *flags, "--from-text", "--out", out)["results"]
    again = report(run, "compare", out)["results"]
    stored = json.loads((out / "results.json").read_text("utf-8"))["results"]
    gold = udeval.load_conllu_file(out / "gold.conllu")
    for row, other, files in zip(rows, again, stored, strict=True):
        official = udeval.evaluate(gold, udeval.load_conllu_file(out / files["parses"]))
        assert row["las"] == other["las"] == pytest.approx(100 * official["LAS"].f1)
        assert row["sentences_f1"] == pytest.approx(100 * official["Sentences"].f1)
        assert row["las"] > 35
    assert rows[2]["symbols"] > rows[1]["symbols"]


def test_a_grammar_on_dependencies_is_explained_and_tuned(run, tmp_path):
    folder = write_treebank(tmp_path / "toy")
    run("ablate", folder, "--variant", "h=0", "--out", tmp_path / "run")
    assert "→" in run("explain", tmp_path / "run", "--table", "overused").stdout
    tuned = report(
        run, "tune", folder, "--variant", "h=0", "--budget", "5s", "--out", tmp_path / "t"
    )
    assert tuned["steps"][0]["las"] > 50
    again = report(run, "ablate", "--config", tmp_path / "t/experiment.toml")
    assert [row["las"] for row in again["results"]] == [row["las"] for row in tuned["results"]]


def test_real_text_gives_valid_conll_u(run, data, file, tmp_path):
    train = shutil.copy(data / "greek-ud/el_gdt-ud-dev.conllu", tmp_path)
    lines = (data / "greek-ud/el_gdt-ud-train.conllu").read_text("utf-8").splitlines()
    text = file(
        " ".join([line[9:] for line in lines if line.startswith("# text = ")][:60]), "t.txt"
    )
    for variant in (f"{QUICK},add-morphology", "h=1,decode=max-brackets"):
        run("extract", train, "--variant", variant, "-o", tmp_path / "model")
        parsed = run("parse", tmp_path / "model", text, "--input", "document").stdout
        assert "\tστην\t_\t_" in parsed
        assert_valid(file(parsed, "parsed.conllu"))
