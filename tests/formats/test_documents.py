"""Paragraphs, sentences and tokens of raw text; and writing trees with nothing lost."""

import json
import re
import textwrap

import pytest
from helpers import FAULTS, STORED
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.corpora.sentences import document_sentences
from workbench.formats.tokens.learning import learn_conventions
from workbench.formats.tokens.segmenter import RuleSegmenter
from workbench.formats.tokens.tokenizer import Tokenizer


def sentences(text, conventions=None):
    return [
        " ".join(each.sentence.words)
        for each in document_sentences(text, "f", RuleSegmenter(conventions))
    ]


def learned(*lines):
    return learn_conventions([line.split() for line in lines] * 25)


@pytest.mark.parametrize(
    ("treebank", "text", "tokens"),
    [
        ("a wild - type cell .", "A red-hot day.", "A red - hot day ."),
        ("a wild-type cell .", "A red-hot day.", "A red-hot day ."),
        ("x - y , a - b , c - d e-mail", "E-books, red-hot", "E-books , red - hot"),
        ('he said " no " .', "“Yes,” I said.", '" Yes , " I said .'),
        ("he said `` no '' .", '"Yes," ("I") said.', "`` Yes , '' -LRB- `` I '' -RRB- said ."),
        ("he said “ no ” .", '"Yes"', "“ Yes ”"),
        ("see -LSB- 1 -RSB-", "[a]", "-LSB- a -RSB-"),
        ("see [ 1 ]", "[a]", "[ a ]"),
        ("¿ Qué ?", "¿Dónde está?", "¿ Dónde está ?"),
        ("l' eau d' or", "l’homme qu'il", "l' homme qu' il"),
        ("I do n't know John 's", "Mary’s isn't", "Mary 's is n't"),
        ("I don't know John's", "Mary's isn't", "Mary's isn't"),
        ("a b", "Hi👩\u200d🎨!", "Hi 👩\u200d🎨 !"),
        ("I cannot go", "cannot", "cannot"),
        ("I can not go", "Cannot", "Can not"),
        ("hús$ $ið", "Húsið hús", "Hús$ $ið hús"),
        ("a b", "Pay 1,000.50 at www.x.org/a-b.", "Pay 1,000.50 at www.x.org/a-b ."),
        ("a b", "वह आया। cafe\u0301!", "वह आया । cafe\u0301 !"),
    ],
)
def test_tokens_are_as_in_the_treebank(treebank, text, tokens):
    assert [token.word for token in Tokenizer(learned(treebank)).tokens(text)] == tokens.split()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Owls\nThe owl sat in the barn all\nday long.",
            ["Owls", "The owl sat in the barn all day long ."],
        ),
        ("The owl sat next to\nJohn all day long.", ["The owl sat next to John all day long ."]),
        ("It is a well-\nknown owl.", ["It is a well-known owl ."]),
        ("# Owls and their kin\nThey hunt", ["# Owls and their kin", "They hunt"]),
        ("We need:\n- an owl\n- a barn", ["We need :", "- an owl", "- a barn"]),
        ('"Go. Now." She left.', ["`` Go .", "Now . ''", "She left ."]),
        ('"Why?" I asked. "No."', ["`` Why ? '' I asked .", "`` No . ''"]),
        ("It flew.[1] We saw it.", ["It flew . [ 1 ]", "We saw it ."]),
        ("1. Find an owl.", ["1. Find an owl ."]),
        (" \n\n", []),
    ],
)
def test_paragraphs_and_sentences(text, expected):
    assert sentences(text) == expected


def test_the_treebanks_abbreviations_end_no_sentence():
    text = "Hann sá sbrx. Jón í gær."
    assert len(sentences(text)) == 2
    assert len(sentences(text, learned("sjá sbrx. það ."))) == 1


PIECES = [
    *"ab Á1.,!?'\"“”()-$\n\t\u00a0\u2028\x85。😀\u0301",
    "n't",
    "\n\n",
    "...",
    "www.a.b",
    "húsið",
]
CONVENTIONS = learned("hús$ $ið l' a - b do n't `` x '' .")


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join))
def test_every_character_is_in_exactly_one_token(text):
    entries = list(document_sentences(text, "f", RuleSegmenter(CONVENTIONS)))
    typed = [text[start:end] for entry in entries for start, end in entry.offsets]
    assert "".join("".join(typed).split()) == "".join(text.split())
    for entry in entries:
        assert len(entry.offsets) == len(entry.sentence.words)
        assert all(re.fullmatch(r"[^\s()]+", word) for word in entry.sentence.words)


@pytest.mark.parametrize("model", [None, STORED / "pcfg-1.model"])
def test_a_document_is_parsed_with_its_offsets(run, model_file, model):
    path = FAULTS / "paragraphs.txt"
    lines = run("parse", model or model_file, path, "--input", "document", "--json").stdout
    records = list(map(json.loads, lines.splitlines()))
    text = path.read_text("utf-8")
    found = [text[each["offsets"][0][0] : each["offsets"][-1][1]] for each in records]
    assert found[:2] == ["A Note on Owls", "The owl didn't move."]
    assert found[2].startswith("Prof. Wug") and found[2].endswith("and\nleft at 5 p.m.")
    assert [(each["paragraph"], each["line"]) for each in records[:4]] == [
        (1, 1),
        (2, 3),
        (2, 3),
        (2, 4),
    ]


def test_raw_text_in_the_default_mode_gets_one_hint(run, model_file):
    assert run("parse", model_file, stdin="Well, she left.\n" * 3).stderr.count("raw text") == 1
    assert "raw text" not in run("parse", model_file, stdin="Well , Dr. Lee left .").stderr


def test_models_and_exported_grammars_keep_their_tokens(run, file, tmp_path):
    trees = file("(S (N wild) (H -) (N type))\n" * 3)
    run("ablate", "--train", trees, "--test", trees, "--variant", "plain", "--out", tmp_path / "r")
    (model,) = (tmp_path / "r/models").glob("*.model")
    exported = file(run("grammar", model, "--export", "text").stdout, "grammar.txt")
    for path in (model, exported):
        assert workbench.load(path).tokenize("red-hot") == [["red", "-", "hot"]]


def test_indented_trees_with_identifiers_are_read_back(run, model_file, file, tmp_path):
    text = file("She saw * 0 men. The dog left.", "my story.txt")
    output = tmp_path / "story.psd"
    options = ["--input", "document", "--to", "indented", "--ids"]
    run("parse", model_file, text, *options, "-o", output)
    assert re.findall(r"\(ID (\S+?)\)", output.read_text()) == ["my_story,.1", "my_story,.2"]
    assert run("transform", output).stdout == run("parse", model_file, text, *options[:2]).stdout
    again = run("parse", model_file, output, "--input", "trees", "--ids").stdout
    assert "(ID my_story,.2)" in again
    run("parse", model_file, text, "-o", text, "--force", status=1)


def bracket_tokens(text):
    return re.findall(r"[()]|[^()\s]+", text, re.ASCII)


HISTORICAL = """\
// a note
( (CODE <P1>))
( (IP-MAT (NP-SBJ *pro*) (VBDI kom-koma) (CODE {COM:x}) (. .-.)) (ID 1908.A,.1))
<S ID=2>
(TOP (IP-MAT (N-N hús$-hús) (D-N $ið-hinn)) (ID 1908.A,.2))
# the end
"""


@pytest.mark.parametrize("form", ["trees", "indented"])
@pytest.mark.parametrize(
    "text",
    [
        HISTORICAL,
        *((FAULTS / name).read_text("utf-8") for name in ("cess-gold.tbf", "lemma-nodes.gld")),
    ],
)
def test_keep_all_loses_nothing(run, file, text, form):
    written = run("transform", file(text), "--keep-all", "--to", form).stdout
    assert bracket_tokens(written) == bracket_tokens(text)
    assert run("transform", "-", stdin=written).stdout == run("transform", file(text)).stdout


def test_keep_all_goes_only_with_trees(run):
    run("transform", "sample:dev", "--keep-all", "--to", "tokens", status=2)
    run("transform", "sample:dev", "--keep-all", "--variant", "plain", status=2)


@pytest.mark.parametrize("folder", ["craft", "icepahc-modern", "icepahc"])
def test_keep_all_on_real_treebanks(run, data, folder):
    files = [path for ending in ("tree", "psd") for path in (data / folder).rglob(f"*.{ending}")]
    text = "".join(path.read_text("utf-8") + "\n" for path in files)
    assert bracket_tokens(run("transform", *files, "--keep-all").stdout) == bracket_tokens(text)


def test_gum_gets_its_own_tokens(data):
    model = workbench.extract(data / "gum/train", "right-branching")
    text = (data / "gum-ud/dev/GUM_news_iodine.conllu").read_text("utf-8")
    lines = re.findall("(?m)^# text = (.*)", text)
    document = "\n\n".join(map(textwrap.fill, lines))
    found = [word for words in model.tokenize(document) for word in words]
    expected = re.findall(r"(?m)^\d+\t(\S+)", text)
    assert abs(len(found) - len(expected)) <= len(expected) / 200


@pytest.mark.parametrize(
    ("text", "language", "first"),
    [
        ("Hann sagði: „Ég kem.“ Hún fór.", "", "Hann sagði: „Ég kem.“"),
        ("»Komm her!« Sie ging heim.", "", "»Komm her!«"),
        ("“ 你 好 ！ ” 她 说 。", "", "“ 你 好 ！ ”"),
        ("М. Ю. Лермонтов жил. Он писал.", "", "М. Ю. Лермонтов жил."),
        ("Er kam am 3. Oktober heim. Sie ging.", "de", "Er kam am 3. Oktober heim."),
        ("\ufeff(See this.) Next one.", "", "(See this.)"),
    ],
)
def test_sentences_in_other_languages(text, language, first):
    entry, _ = document_sentences(text, "f", None, language)
    assert text[entry.offsets[0][0] : entry.offsets[-1][1]] == first


def test_a_clitic_does_not_join_quotes_to_words():
    tokenizer = Tokenizer(learned("John 's dog and Ann 's cat 're `` here ''"))
    words = [token.word for token in tokenizer.tokens("'Go' or \" stay \"")]
    assert words == ["`", "Go", "'", "or", "``", "stay", "''"]


@pytest.mark.parametrize("dialect", [[], ["--dialect", "penn"], ["--dialect", "negra"]])
def test_identifiers_cost_no_word_whatever_the_tags(run, file, dialect):
    text = "( (oración (nc *) (nc 0) (v *wugos*)) (ID a,.1))"
    assert run("transform", file(text), "--to", "tokens", *dialect).stdout == "* 0 *wugos*\n"


def test_keep_all_in_python(file):
    (kept,) = workbench.transform(file("( (S (N a)) (ID x))"), keep_all=True)
    assert kept.label() == "" and kept[1].label() == "ID"


@pytest.mark.slow
def test_conll_u_keeps_the_spacing_of_raw_text(run):
    lines = run("parse", STORED / "mst-2.model", "--input", "text", stdin="The (old) dog.").stdout
    assert "# text = The (old) dog.\n" in lines and lines.count("SpaceAfter=No") == 3


def test_a_language_has_its_rules_by_either_code_or_gets_a_notice(caplog):
    def count(language):
        text = "Er kam am 3. Oktober bzw. Anfang November an."
        return len(list(document_sentences(text, "f", None, language)))

    assert count("deu") == count("ger") == count("de") == 1
    assert not caplog.text
    assert count("xx") == count("en") > 1
    assert "no sentence rules for the language 'xx'" in caplog.text
