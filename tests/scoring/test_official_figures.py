"""`eval --ud` against the official scorer, and brackets by spans of characters."""

import io
import json
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from udtools import udeval

from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.scoring.dependencies.universal import UniversalScorer
from workbench.trees.heads import default_head_rules

OFFICIAL = {"tokens_f1": "Tokens", "sentences_f1": "Sentences", "words_f1": "Words"}
OFFICIAL |= {"ufeats": "UFeats", "alltags": "AllTags", "lemmas": "Lemmas"}
OFFICIAL |= {key: key.upper() for key in ("upos", "xpos", "uas", "las", "clas", "mlas", "blex")}
COLUMNS = [
    ["a", "b", "_"],
    ["NOUN", "DET"],
    ["N", "_"],
    ["_", "Case=Nom", "Case=Nom|Typo=Yes", "Number=Sing|Case=Nom", "Case=Nom|Number=Sing"],
]
RELATIONS = ["nsubj", "nsubj:pass", "det", "case", "punct"]


def pieces(draw, whole, one_in):
    cuts = [n for n in range(1, len(whole)) if draw(st.integers(1, one_in)) == 1]
    return [whole[start:end] for start, end in pairwise([0, *cuts, len(whole)])]


def sentence_text(draw, tokens):
    rows = []
    count = 0
    for token in tokens:
        words = [token[0] + " " + token[1:] if token[1:] and draw(st.booleans()) else token]
        if draw(st.integers(0, 3)) == 0:
            words = draw(st.lists(st.sampled_from(["a", "A", "b", "ab"]), min_size=2, max_size=3))
            rows.append([f"{count + 1}-{count + len(words)}", token, *"________"])
        for word in words:
            count += 1
            columns = [draw(st.sampled_from(values)) for values in COLUMNS]
            head = draw(st.integers(max(count - 2, 1), count - 1)) if count > 1 else 0
            relation = draw(st.sampled_from(RELATIONS)) if head else "root"
            rows.append([str(count), word, *columns, str(head), relation, "_", "_"])
    return "".join("\t".join(row) + "\n" for row in rows) + "\n"


@st.composite
def two_files(draw):
    text = draw(st.text("ab", min_size=1, max_size=12))
    return [
        "".join(sentence_text(draw, own) for own in pieces(draw, pieces(draw, text, 2), 4))
        for _ in range(2)
    ]


@settings(max_examples=400)
@given(two_files())
def test_every_figure_is_the_official_scorers(files):
    gold, test = (read_string(text, "f.conllu", ReadOptions()) for text in files)
    ours = UniversalScorer(gold, None, default_head_rules()).score_corpus(test).summary
    official = udeval.evaluate(*(udeval.load_conllu(io.StringIO(text), "f", {}) for text in files))
    expected = {key: 100 * official[name].f1 for key, name in OFFICIAL.items()}
    assert {key: ours[key] for key in OFFICIAL} == pytest.approx(expected)


def conllu(*sentences):
    return "".join(
        "".join(
            f"{n}\t{word}\t_\tX\t_\t_\t{n - 1}\t{'dep' if n > 1 else 'root'}\t_\t_\n"
            for n, word in enumerate(sentence.split(), 1)
        )
        + "\n"
        for sentence in sentences
    )


def test_other_words_are_scored_compared_and_diagnosed(run, file):
    gold = file(conllu("a b c", "d e"), "gold.conllu")
    test = file(conllu("a b cd e"), "test.conllu")
    found = json.loads(run("eval", gold, test, "--ud", "--json").stdout)
    assert [found[key] for key in ("words_f1", "sentences_f1", "las")] == pytest.approx(
        [200 * 3 / 9, 0, 200 * 2 / 9]
    )
    assert found["las_low"] < found["las"] < found["las_high"]
    _, row = json.loads(run("compare", gold, gold, test, "--ud", "--json").stdout)["results"]
    assert row["words_f1_difference"] == pytest.approx(found["words_f1"] - 100)
    assert 0 < row["mlas_p_value"] <= 1
    assert "(no such word)" in run("errors", gold, test, "--ud", "--sentence", 1).stdout
    short = json.loads(run("eval", gold, test, "--ud", "--max-length", 2, "--json").stdout)
    assert short["words_f1"] == pytest.approx(200 / 3)


def test_other_characters_are_refused_with_both_places(run, file):
    gold = file(conllu("a b", "c d"), "gold.conllu")
    test = file(conllu("ab", "cx"), "test.conllu")
    message = " ".join(run("eval", gold, test, "--ud", status=1).stderr.split())
    assert "gold.conllu:4 has 'd' where" in message and "test.conllu:3 has 'x'" in message


def test_brackets_are_scored_by_characters_on_request(run, file):
    gold = file("(S (NP (N wild) (: -) (N type)) (VP (V won)) (. .))\n(S (VP (V Go)))\n", "gold")
    test = file("(S (NP (N wild-type)) (VP (V won.)) (VP (V Go)))\n", "test")
    run("eval", gold, test, status=1)
    found = json.loads(run("eval", gold, test, "--characters", "--json").stdout)
    assert (found["precision"], found["recall"]) == (75, 60)
    assert (found["tokens_f1"], found["sentences_f1"]) == (pytest.approx(200 / 9), 0)
    other = file("(S (N wild) (N typo))\n", "other")
    assert "the characters differ" in run("eval", gold, other, "--characters", status=1).stderr


def test_with_the_same_tokens_characters_give_parsevals_figure(run, model_file, tmp_path):
    run("parse", model_file, "sample:dev", "--input", "trees", "-o", tmp_path / "parses")
    arguments = "eval", "sample:dev", tmp_path / "parses", "--json"
    by_tokens, by_characters = (
        json.loads(run(*arguments, *f).stdout) for f in ([], ["--characters"])
    )
    assert by_characters["f1"] == pytest.approx(by_tokens["f1"]) and by_tokens["f1"] < 100
