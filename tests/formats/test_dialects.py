"""Other people's treebanks: the inputs in faults/ are made up in the shape of real ones."""

import json
import re

import pytest
from helpers import FAULTS, STORED
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.dialects import known_names
from workbench.formats.normalizing import LEMMAS, METADATA
from workbench.problems import WorkbenchError
from workbench.trees.tree import EMPTY_TAG


def scores(run, *arguments):
    return json.loads(run("eval", *arguments, "--json").stdout)


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("bracketed-words.bracket", ["Molu tarik benda_zolo .", "gelun pasu-pasu ."]),
        ("lemma-nodes.gld", ["Glámurinn snurfar ."]),
        ("case-on-empty.psd", ["og flurfaði ."]),
        ("json-trees.key", ["glim florps"]),
        ("columns.gold_conll", ["glim florps ."]),
    ],
)
def test_the_words_are_the_sentences(run, name, lines):
    read = run("transform", FAULTS / name, "--to", "tokens").stdout.splitlines()
    assert read[-len(lines) :] == lines


def test_a_bracket_in_a_word_is_an_error_without_harmful_advice(run):
    message = run("transform", FAULTS / "paren-in-word.mrg", status=1).stderr
    assert re.search(r"paren-in-word.mrg:\d+", message)
    assert "--dialect" not in message


def test_classroom_takes_no_word_for_an_empty_element(run):
    result = run(
        "transform", FAULTS / "bracketed-words.bracket", "--dialect", "classroom", status=1
    )
    assert "--dialect bracketed" in " ".join(result.stderr.split())


def test_layered_leaves_get_a_notice_and_a_dialect_file_reads_them(run, file):
    path = FAULTS / "layered-leaves.dev"
    assert "more than the word" in run("transform", path, "--to", "tokens").stderr
    dialect = file("word = '\\{turkish=(.*?)\\}'", "layers.toml")
    result = run("transform", path, "--to", "tokens", "--dialect", dialect)
    assert (result.stdout, result.stderr) == ("Zorp blündü .\n", "")


def test_a_dialect_file_gives_the_separators(run, file):
    dialect = file('separators = "*"', "stars.toml")
    result = run("transform", FAULTS / "star-functions.mrg", "--dialect", dialect)
    assert result.stdout == "(ROOT (S (NP (NN glim)) (VP (VB florps) (ADJP (JJ zorby)))))\n"


def test_a_stored_dialect_file_opens(run):
    text = (
        "(sent (ID-7 x) (nom*SB[x] (det/NK form=el|lemma=e) (n (W form=glim) (L g)))"
        " (gap form=t) (nom form=∅) (sym form=∅) (mark form=.))"
    )
    options = ["--dialect", STORED / "dialect-1.toml", "--keep-empty"]
    assert run("transform", "-", *options, stdin=text).stdout == (
        "(ROOT (sent (nom (det el) (n glim)) (-NONE- t) (nom (-NONE- ∅)) (sym ∅) (mark .)))\n"
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('\nleaf = "words"', "own.toml:2: .*word"),
        ('description = "x"\nmetdata = ["ID"]', "own.toml:2: .*metadata"),
        ("word = '('", "own.toml:1: .*not a regular expression"),
        ('based_on = "pen"', "own.toml:1: .*penn"),
        ('[classes]\npps = ["sp"]', "own.toml:1: .*no key 'pps'"),
        ("version = 2", "own.toml.*version"),
    ],
)
def test_a_wrong_dialect_file_gets_line_and_cause(file, text, cause):
    with pytest.raises(WorkbenchError, match=cause):
        workbench.read_trees(FAULTS / "star-functions.mrg", dialect=file(text, "own.toml"))


def test_models_runs_and_experiments_keep_their_dialect(run, file, tmp_path):
    dialect = file('separators = "*"\npunctuation = ["JJ"]', "stars.toml")
    trees = file((FAULTS / "star-functions.mrg").read_text("utf-8"))
    model = tmp_path / "stars.model"
    run("extract", trees, "--dialect", dialect, "-o", model)
    data = ["--train", trees, "--test", trees, "--variant", "plain", "--dialect", dialect]
    first = json.loads(run("ablate", *data, "--out", tmp_path / "run", "--json").stdout)
    dialect.unlink()
    again = json.loads(run("ablate", "--config", tmp_path / "run/experiment.toml", "--json").stdout)
    assert again["signature"] == first["signature"]
    assert "punct:JJ" in first["signature"]
    assert again["results"][0]["f1"] == 100
    parses = next((tmp_path / "run/parses").iterdir())
    assert scores(run, tmp_path / "run/gold.mrg", parses)["signature"] == first["signature"]
    assert "NP*SB" not in run("explain", model, trees, "--sentence", 1).stdout


def test_a_known_format_is_named_in_the_refusal(file):
    derivation = "(<T S 0 2> (<L NP NN NN glim NP>) (<L S\\NP VB VB florps S\\NP>) )"
    with pytest.raises(WorkbenchError, match="CCG"):
        workbench.read_trees(file(derivation))


def test_a_conll_file_in_a_folder_of_trees_is_passed_over(run):
    result = run("stats", FAULTS / "mixed-folder", "--json")
    assert json.loads(result.stdout)["trees"] == 1
    assert "passed over, as a CoNLL file" in " ".join(result.stderr.split())


def test_stats_says_what_the_tokens_became(run):
    summary = json.loads(run("stats", FAULTS / "lemma-nodes.gld", "--json").stdout)
    assert [summary[key] for key in ("tokens", "lemmas", "metadata_tokens")] == [3, 2, 3]


# Each token is a word of its own, so that the test can look for it in what was read.
_LEAVES = [
    *["(N {})", "(N {} {})", "(N {} {} {})", "(N ({}))", "(N ({} {}))", "({})", "{}", "(NP {})"],
    *["(N {} (lemma {}))", "(N (ORTHO {}) (META (X {})))", "(ID {})", "(CODE {})", "(-NONE- {})"],
    *["(NP-SBJ *{}*)", "(-DFL- {})", "(META (URL {}))", "(N {}({}))"],
]


@st.composite
def sentences(draw):
    shapes = draw(st.lists(st.sampled_from(_LEAVES), min_size=1, max_size=2))
    leaves = st.sampled_from(["(N {})", *shapes])
    phrase = st.recursive(
        leaves, lambda below: st.lists(below, min_size=1, max_size=3).map(_phrase), max_leaves=6
    )
    pattern = f"(S (V {{}}) {draw(phrase)})"
    tokens = [f"w{'abcdefghijklmnopqrstuvwxyz'[i]}w" for i in range(pattern.count("{}"))]
    return pattern.format(*tokens), tokens


def _phrase(children):
    return f"(XP {' '.join(children)})"


@pytest.mark.parametrize("dialect", known_names())
@given(sentences())
def test_tokens_in_equal_tokens_accounted_for(dialect, sentence):
    text, tokens = sentence
    try:
        corpus = read_string(text, "f", ReadOptions(dialect=dialect))
    except WorkbenchError as error:
        assert re.match("f:1: ", str(error))
        return
    leaves = [leaf for tree in corpus.trees for leaf in tree.nodes() if leaf.word]
    kept = re.findall("w.w", " ".join(leaf.word for leaf in leaves))
    removed = sum(tally[LEMMAS] + tally[METADATA] for tally in corpus.removed.values())
    # In "(N word(word))" and "(N (word word))", Penn's notation itself makes a word a tag.
    as_labels = re.findall("w.w", " ".join(node.label.text for node in corpus.trees[0].nodes()))
    assert kept == [token for token in tokens if token in kept]
    assert len(kept) + len(as_labels) + removed == len(tokens)
    assert all(re.search("w.w", leaf.word) for leaf in leaves)
    for leaf in leaves:
        if leaf.label.category == EMPTY_TAG and "*" not in leaf.word:
            assert re.search(rf"\(-(NONE|DFL)- {leaf.word}\)", text)


@pytest.mark.parametrize("name", ["foreign-punct", "negra-tag-functions"])
def test_punctuation_and_tags_of_other_languages(run, name):
    summary = scores(run, FAULTS / f"{name}.gold.mrg", FAULTS / f"{name}.test.mrg")
    assert (summary["f1"], summary["tagging"]) == (100, 100)


def test_found_punctuation_is_announced(run):
    result = run("eval", FAULTS / "foreign-punct.gold.mrg", FAULTS / "foreign-punct.test.mrg")
    assert "punctuation tags are PONCT" in " ".join(result.stderr.split())


def test_a_transformed_file_scores_as_its_source(run, file):
    gold = FAULTS / "cess-gold.tbf"
    parses = FAULTS / "cess-parse.mrg"
    transformed = file(run("transform", gold).stdout)
    assert scores(run, gold, parses)["f1"] == scores(run, transformed, parses)["f1"] == 100


def test_a_line_that_reports_a_failure_is_a_failed_parse(run):
    summary = scores(run, FAULTS / "failure-line.gold.mrg", FAULTS / "failure-line.test.mrg")
    assert (summary["sentences"], summary["failed"]) == (2, 1)


def test_another_parsers_spelling_is_the_same_word(run, file):
    gold = file(r"(S (`` ``) (NP (CD 1\/2) (NN glim)) (VB florps) ('' ''))", "gold.mrg")
    test = file("(S (`` \") (NP (CD 1/2) (NN glim)) (VB florps) ('' \"))", "test.mrg")
    assert scores(run, gold, test)["f1"] == 100


@pytest.mark.parametrize(
    ("name", "words"), [("latin1-folder", ["años"]), ("windows-english.mrg", ["’s", "n’t", "—"])]
)
def test_one_encoding_for_a_corpus(run, name, words):
    result = run("transform", FAULTS / name, "--to", "tokens")
    assert set(words) <= set(result.stdout.split())
    assert result.stderr.count("guessed") == 1


@pytest.mark.parametrize(
    ("encoding", "sentence"),
    [
        ("cp1251", "Вчера вечером маленькая девочка долго читала новую книгу о далёких странах"),
        ("cp1250", "Včera večer malá dívka dlouho četla příběh o šťastných zvířatech a řekách"),
        (
            "cp1250",
            "Vlada je jučer raspravljala o povećanju plaća u javnom sektoru i o novom zakonu "
            "koji bi trebao stupiti na snagu početkom sljedeće godine kako je najavio ministar "
            * 3,
        ),
        ("iso8859-2", "Prezydent powiedział wczoraj że rząd nie ma pieniędzy na nowe książki " * 5),
        ("cp1253", "Χθες το βράδυ το μικρό κορίτσι διάβαζε ένα καινούργιο βιβλίο για τη θάλασσα"),
        ("gb18030", "昨天 晚上 那个 小 女孩 读 了 一 本 关于 遥远 国家 的 新 书"),
        ("cp1252", "Í gærkvöldi las litla stúlkan nýja bók um fjarlæg lönd og þjóðir við hafið"),
    ],
)
def test_code_pages_of_other_scripts(file, encoding, sentence):
    text = f"(S {' '.join(f'(NN {word})' for word in sentence.split())})\n"
    assert read_corpus([file(text.encode(encoding))]).trees[0].words() == sentence.split()


def test_every_gum_file_reads_back_from_windows_1252(data, file):
    for path in sorted((data / "gum").glob("*/*")):
        saved = path.read_text("utf-8").encode("cp1252", "replace")
        expected = [tree.words() for tree in read_string(saved.decode("cp1252")).trees]
        assert [tree.words() for tree in read_corpus([file(saved)]).trees] == expected, path.name


def test_the_tree_is_found_among_columns_of_chunks_and_names(run):
    text = """The   *      DT  (NP*  (S* (S(NP* -
robot *      NN  *)    *   *)     -
faces *      VBZ (VP*) *   (VP*   face
#end  (LOC*) NNP (NP*) *S) (NP*))) -

#yolo *      HT  *     *   (X*)   -
"""
    assert run("transform", "-", stdin=text).stdout.splitlines() == [
        "(ROOT (S (NP (DT The) (NN robot)) (VP (VBZ faces) (NP (NNP #end)))))",
        "(ROOT (X (HT #yolo)))",
    ]
    early = "a N (NP*)\nb V (VP*)\n"
    assert ":2: column 3 closes its tree" in run("transform", "-", stdin=early, status=1).stderr


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ('separators = ":"', "(R-SIMPX:ON (NX:OA (NN glim)) (NX (NN wug)) (V florpt))"),
        ('based_on = "floresta"', "(STA+fcl (SUBJ+np (>N+art o) (H+n glim)) (P+v-fin zorpa))"),
        ("word = '^(.+)/[^/]+$'", "(S (NP (D el/el) (N km/h/kmh)) (-NONE- *T*) (V va/ir))"),
    ],
)
def test_what_was_written_reads_back_in_its_own_dialect(run, file, dialect, text):
    gold = file(text)
    dialect = file(dialect, "own.toml")
    written = file(run("transform", gold, "--dialect", dialect, "--keep-functions").stdout, "out")
    in_python = workbench.read_trees(gold, dialect=dialect)
    for test in (written, in_python):
        summary = workbench.evaluate(gold, test, dialect=dialect).summary
        assert (summary["f1"], summary["tagging"]) == (100, 100)


@pytest.mark.parametrize(
    ("text", "harmful"),
    [
        ("(S (NP (NN dog) (NN big cat)) (VP (VBZ runs)))", "cess"),
        ("(S (NP (IBM)) (NP (I)) (VP (VBZ runs) (NN a) (NN b)))", "classroom"),
    ],
)
def test_no_advice_loses_a_word(run, text, harmful):
    assert harmful not in run("transform", "-", stdin=text, status=1).stderr


def test_a_word_is_no_sign_of_xml(run):
    assert "<graph>" in run("transform", "-", stdin="(S (SYM <graph>) (NN a))").stdout


def test_punctuation_is_looked_for_beyond_what_looks_english(run, file):
    gold = file("(S (NN a) (IN b) (, ,) (NN c))\n(S (NN a) (NN b) (PUNC .))")
    assert "punct:, PUNC" in scores(run, gold, gold)["signature"]


def test_a_rule_for_empty_elements_adds_to_the_base_dialects(run, file):
    dialect = file('based_on = "historical"\nempty = ["∅"]', "own.toml")
    text = "(IP (NP *pro*) (NP ∅) (V a))"
    assert run("transform", "-", "--dialect", dialect, "--to", "tokens", stdin=text).stdout == "a\n"


def test_an_empty_dialect_file_is_reported(run, file):
    result = run("transform", "-", "--dialect", file("", "own.toml"), stdin="(S (N a))")
    assert "sets nothing" in result.stderr
