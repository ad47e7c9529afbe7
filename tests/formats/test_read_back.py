"""What the product writes reads back the same, and small odd files are read right."""

import json
import re

import pytest
from helpers import FAULTS
from hypothesis import given
from hypothesis import strategies as st

import workbench
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats import writing
from workbench.formats.dialects import known_names
from workbench.formats.json_trees import pack_trees, unpack_trees
from workbench.trees.clean import clean
from workbench.trees.tree import ROOT, Label, Tree


def tokens(run, *arguments, **options):
    return run("transform", *arguments, "--to", "tokens", **options).stdout.splitlines()


def report(run, *arguments):
    return json.loads(run(*arguments, "--json").stdout)


def records(tree):
    return [(*node.label[:2], node.word, len(node.children)) for node in tree.nodes()]


# Each dialect, with how a treebank in it writes a leaf and a label.
PLAIN = "({tag} {word})", "{category}-{function}"
STYLES = {
    **dict.fromkeys(known_names(), PLAIN),
    "bracketed": ("({tag} ({word}))", PLAIN[1]),
    "cess": ("({tag} {word} lemma)", PLAIN[1]),
    "floresta": (PLAIN[0], "{function}+{category}"),
    "historical": (PLAIN[0], "{category};{function}"),
    "icepahc": ("({tag} {word}-{word})", PLAIN[1]),
    "lemma-nodes": ("({tag} {word} (lemma x))", PLAIN[1]),
    "sejong": ("(NP {word}/N + {word}/J)", "{category}_{function}"),
    "spmrl": (PLAIN[0], "{category}-{function}##case=nom##"),
    'separators = ":"': (PLAIN[0], "{category}:{function}"),
    'separators = "=*"\ntag_separators = "/"': (PLAIN[0], "{category}*{function}"),
    'function_first = ":"': (PLAIN[0], "{function}:{category}"),
    "tag_functions = '[.][A-Z]+'": ("({tag}.X {word})", PLAIN[1]),
}
CATEGORIES = ["NP", "vp", "vp-", "ADV-P", "ADV", "v-PCP", "-X-", "a=b", "grup.nom", "A^B", "春"]
FUNCTIONS = ["SBJ", "P", "-P", "P-LOC", "1", "SBJ=2", ">N", "hd"]
WORDS = ["glim", "0", "*", "*T*", "*-1", "Vestur-Gláms", "km/H", "+", "#", ";", "-LRB-", "5\u2009m"]
TAGS = ["N", "ADJ-N", "D", "v-fin", "CD", ",", "$.", "PRP$"]


def options_for(dialect):
    key = "dialect" if dialect in known_names() else "dialect_text"
    return ReadOptions(**{key: dialect})


@st.composite
def treebank_text(draw, dialect):
    leaf_form, label_form = STYLES[dialect]

    def label(alone):
        category = draw(st.sampled_from(alone))
        with_function = label_form.format(
            category=category, function=draw(st.sampled_from(FUNCTIONS))
        )
        return draw(st.sampled_from([category, with_function]))

    def node(depth):
        if depth == 3 or (depth and draw(st.booleans())):
            return leaf_form.format(tag=label(TAGS), word=draw(st.sampled_from(WORDS)))
        children = [node(depth + 1) for _ in range(draw(st.integers(1, 3)))]
        return f"({label(CATEGORIES)} {' '.join(children)})"

    return f"( (S {leaf_form.format(tag='V', word='zorps')} {node(0)}))"


def as_json(tree):
    return json.dumps({"tree": writing.one_line(tree)})


WRITERS = [writing.one_line, writing.indented, as_json]


@pytest.mark.parametrize("dialect", STYLES)
@given(data=st.data())
def test_a_treebanks_words_and_labels_read_back_in_its_dialect(dialect, data):
    from workbench.formats.labels import spelled_in

    options = options_for(dialect)
    corpus = read_string(data.draw(treebank_text(dialect)), "f", options)
    kept = clean(corpus.trees[0], data.draw(st.booleans()), data.draw(st.booleans()))
    for write in WRITERS:
        (again,) = read_string(write(spelled_in(corpus.dialect, kept)), "f", options).trees
        assert records(again) == records(kept)
    assert records(*unpack_trees(json.loads(json.dumps(pack_trees([kept]))))) == records(kept)


@st.composite
def parses(draw):
    """A model may give any of its tags to any word."""
    leaf = st.builds(
        Tree, st.sampled_from(["N", "D", "CD", ","]).map(Label), st.just(()), st.sampled_from(WORDS)
    )
    return Tree(ROOT, [Tree(Label("S"), draw(st.lists(leaf, min_size=1, max_size=5)))])


@pytest.mark.parametrize("dialect", STYLES)
@given(st.lists(parses(), min_size=1, max_size=3))
def test_a_parsers_words_read_back_in_any_dialect(dialect, trees):
    trees = [Tree(ROOT, [*tree.children, Tree(Label("."), (), ".")]) for tree in trees]
    for write in WRITERS:
        again = read_string("\n".join(map(write, trees)), "f", options_for(dialect)).trees
        assert list(map(records, again)) == list(map(records, trees))


@given(parses())
def test_words_and_tags_read_back_from_lines_and_conll_u(tree):
    from workbench.formats.conll import conll_text, numbered_sentence
    from workbench.formats.conll_reading import conll_sentences
    from workbench.formats.sentences import from_tagged, from_tokens
    from workbench.trees.dependencies import implied_dependencies
    from workbench.trees.heads import default_head_rules

    tags = [leaf.label.text for leaf in tree.leaves()]
    assert from_tokens(writing.tokens(tree)).words == tree.words()
    assert from_tagged(writing.tagged(tree))[:2] == (tree.words(), tags)
    arcs = numbered_sentence(implied_dependencies(tree, default_head_rules()), 1)
    ((_, again),) = conll_sentences(conll_text(arcs), "f")
    assert (again.tokens, again.other_lines) == (arcs.tokens, arcs.other_lines)


@pytest.mark.parametrize("dialect", STYLES)
@given(data=st.data())
def test_labels_read_back_from_a_run_folder(dialect, data):
    from workbench.experiments.run_trees import TreeWriter
    from workbench.formats.dialects import as_written
    from workbench.formats.leaf_forms import DialectReader
    from workbench.formats.spellings import LabelSpellings
    from workbench.scoring.brackets.full_trees import Wanted
    from workbench.scoring.brackets.parseval import BracketScorer
    from workbench.trees.clean import as_scored

    corpus = read_string(data.draw(treebank_text(dialect)), "f", options_for(dialect))
    is_full = data.draw(st.booleans())
    writer = TreeWriter(BracketScorer(corpus, wanted=Wanted(functions=is_full)), [])
    stored = json.loads(json.dumps(writer.conventions))
    spellings = LabelSpellings.from_json(stored["spellings"]).labels
    (tree,) = read_string(
        "".join(writer.gold_text()), "f", ReadOptions(dialect="sentiment", keeps_sources=True)
    ).trees
    of_run = as_written(frozenset(stored["whole_labels"]), spellings)
    again, _ = DialectReader(of_run, [tree.as_written], []).sentence(tree.as_written)
    assert records(again) == records((as_scored if is_full else clean)(corpus.trees[0]))


@pytest.mark.parametrize("dialect", [["--dialect", "floresta"], []])
def test_a_run_folder_scores_as_its_table(run, tmp_path, dialect):
    variants = "--variant", "plain", "--variant", "plain,add-functions"
    table = report(run, "ablate", FAULTS / "joined-labels", *dialect, *variants, "--out", tmp_path)
    for row, parses in zip(table["results"], sorted(tmp_path.glob("parses/*")), strict=True):
        again = report(run, "eval", tmp_path / "gold.mrg", parses, "--functions")
        assert row["f1"] == again["f1"] == 100
        assert row["functions_f1"] == again["functions_f1"]


def test_a_run_tells_apart_two_labels_with_one_text(run, file, tmp_path):
    trees = file("(S (A-B:C (N a) (N b)) (A:B:C (V c) (V d)))")
    data = "--train", trees, "--test", trees, "--dialect", FAULTS / "colon.toml"
    run("ablate", *data, "--variant", "plain", "--functions", "--out", tmp_path / "run")
    cleaned = run("transform", tmp_path / "run/gold.mrg").stdout
    assert cleaned == "(ROOT (S (A-B (N a) (N b)) (A (V c) (V d))))\n"


@pytest.mark.parametrize("variant", ["plain", "plain,add-functions"])
def test_parses_are_cut_as_their_gold_trees_are(run, file, tmp_path, variant):
    gold = FAULTS / "joined-labels/dev.ptb"
    run("extract", gold, "--variant", variant, "-o", tmp_path / "model")
    parses = file(run("parse", tmp_path / "model", gold, "--input", "trees").stdout)
    assert report(run, "eval", gold, parses)["f1"] == 100


def test_an_empty_phrase_keeps_its_label(run, tmp_path):
    model = tmp_path / "model"
    options = "--dialect", FAULTS / "colon.toml", "--variant", "h=1,add-functions,add-empty"
    run("extract", FAULTS / "colon.mrg", *options, "-o", model)
    parse = run("parse", model, stdin="She saw town where he lived .").stdout
    assert "(ADV-P:LOC (-NONE- *T*-1))" in parse


def test_a_parsers_zero_is_a_word_and_a_treebanks_is_not(run):
    assert tokens(run, FAULTS / "zero.mrg", "--dialect", "icepahc") == ["Hann á 0 krónur ."]
    with_id = "( (IP (ADJ-N 0) (N-N krónur)) (ID a,.1))"
    assert tokens(run, "-", "--dialect", "icepahc", stdin=with_id) == ["0 krónur"]
    converted = "(ROOT (IP (NP-SBJ *con*) (VB fór)))\n(ROOT (CP (C 0) (VB kom)))"
    for dialect in ("historical", "icepahc"):
        assert tokens(run, "-", "--dialect", dialect, stdin=converted) == ["fór", "kom"]
    with_lemmas = "(ROOT (CP (C 0) (PRO-N Hún-hún) (VB kom-koma)))"
    assert tokens(run, "-", "--dialect", "icepahc", stdin=with_lemmas) == ["Hún kom"]


def test_a_word_that_the_dialect_would_take_for_nothing_is_pointed_out(run, file, tmp_path):
    dialect = file('empty = ["∅"]', "own.toml")
    run("extract", file("(S (N a) (V b))"), "--dialect", dialect, "-o", tmp_path / "model")
    assert "takes ∅ for an empty" in run("parse", tmp_path / "model", stdin="∅ b").stderr
    assert "for an empty" not in run("parse", tmp_path / "model", stdin="a b").stderr


def test_a_parse_among_trees_with_lemmas_keeps_its_hyphens(run):
    result = run("transform", FAULTS / "appended.psd", "--to", "tokens")
    first, *_, last = result.stdout.splitlines()
    assert (first, last) == ("Hún snurfaði glám .", "Hann fór til Vestur-Gláms .")
    assert "appended.psd:31" in result.stderr


def test_a_tree_with_lemmas_among_parses_loses_them(run):
    with_lemmas, *_, without = (FAULTS / "appended.psd").read_text("utf-8").splitlines()
    text = "\n".join([without] * 20 + [with_lemmas])
    assert tokens(run, "-", "--dialect", "icepahc", stdin=text)[-1] == "Hún snurfaði glám ."


def test_lemmas_on_punctuation_alone(run):
    assert tokens(run, FAULTS / "punct-lemma.psd")[0] == "Ugla fór , og svav ."


@pytest.mark.parametrize("order", [1, -1])
def test_a_separator_that_one_side_has_is_pointed_out(run, order):
    files = [FAULTS / "star-gold.mrg", FAULTS / "star-test.mrg"][::order]
    assert "'*' looks like a separator" in run("eval", *files).stderr
    assert "separator" not in run("eval", files[0], files[0]).stderr


@pytest.mark.parametrize(
    ("name", "words"), [("danish", "Æblet lå på øen"), ("swedish", "Hon åt på ön")]
)
def test_short_western_files(run, name, words):
    assert tokens(run, FAULTS / f"short-latin1-{name}.mrg") == [words]


@pytest.mark.parametrize(
    ("encoding", "sentence"),
    [
        ("cp1252", "El niño pequeño soñó mañana con años de otoño y montañas extrañas"),
        ("cp1252", "É só a ação à mão"),
        ("cp1252", "Þú átt það"),
        ("cp1252", "Où ça été"),
        ("cp1252", "Größe süß Öl"),
        ("cp1252", "Hän näkee yön"),
        ("cp1251", "Мама мыла раму"),
        ("cp1251", "Я купил новый iPhone вчера в Москве"),
        ("cp1253", "Το κορίτσι διάβαζε βιβλίο"),
        ("shift_jis", "私 は 新しい Tシャツ を 買い まし た 。"),
    ],
)
def test_code_pages_on_thin_evidence(file, encoding, sentence):
    text = f"(S {' '.join(f'(NN {word})' for word in sentence.split())})\n"
    assert workbench.read_trees(file(text.encode(encoding)))[0].leaves() == sentence.split()


def test_morphemes_with_their_tags(run):
    assert run("transform", FAULTS / "sejong.txt", "--keep-functions").stdout == (
        "(ROOT (S (NP-SBJ (NNG 고양이) (JKS 가)) (VP (VV 자) (EF ㄴ다) (SF .))))\n"
    )
    sums = "(S (NP 1/SN + +/SW + 2/SN) (VP 이/VCP+다/EF))"
    assert tokens(run, "-", stdin=sums) == ["1 + 2 이 다"]


def test_the_working_folder_of_a_ud_repository_is_passed_over(run):
    result = run("stats", FAULTS / "ud-clone", "--json")
    assert json.loads(result.stdout)["sentences"] == 2
    assert "not-to-release" in result.stderr


def test_a_treebank_without_its_text(run):
    message = run("ablate", FAULTS / "no-words", status=1).stderr
    assert re.search("error: .*train.conllu: every word is _", message)
    assert "every word is _" in run("stats", FAULTS / "no-words").stderr


def test_declared_columns_are_followed(run, file):
    files = FAULTS / "gold.conllu", FAULTS / "plus-reordered.conllup"
    summary = report(run, "eval", *files, "--ud")
    assert (summary["upos"], summary["las"]) == (100, 100)
    short = file("# global.columns = ID FORM HEAD\n1\tOwls\t0\n2\thunt\n", "short.conllup")
    assert "short.conllup:3: global.columns has 3" in run("stats", short, status=1).stderr


@pytest.mark.parametrize(("form", "offsets"), [("document", [18, 22]), ("text", [6, 10])])
def test_offsets_count_a_byte_order_mark_inside_the_file(run, model_file, form, offsets):
    lines = run("parse", model_file, FAULTS / "joined.txt", "--input", form, "--json").stdout
    first, *_, last = map(json.loads, lines.splitlines())
    assert (first["offsets"][0], last["offsets"][1]) == ([0, 4], offsets)
    assert "\ufeff" not in run("parse", model_file, FAULTS / "joined.txt").stdout


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "研究人员使用PCR方法检测了DNA样本。\n该公司的CEO表示GDP增长放缓。\n今天的天气非常好。",
            "gbk",
        ),
        ("私はTシャツを買いました。\n彼はCDを聞いています。\n今日はとても暑いです。", "shift_jis"),
        ("Mała łódź płynie", "cp1250"),
        ("Včera večer přišel domů", "cp1250"),
        ("Kadın kapıyı açtı", "cp1254"),
    ],
)
def test_latin_names_and_few_words_do_not_mislead_the_guess_of_an_encoding(
    run, file, text, encoding
):
    trees = "".join(
        f"(S {' '.join(f'(N {word})' for word in line.split())})\n" for line in text.split("\n")
    )
    assert run("transform", file(trees.encode(encoding)), "--to", "tokens").stdout == text + "\n"


def test_a_short_parse_among_trees_with_lemmas_keeps_its_words(run, file):
    treebank = "( (IP (PRO-N Hún-hún) (VBDI fór-fara) (. .-.)) (ID A,.1))\n" * 9
    path = file(treebank + "( (IP (NPR-N Norður-Noregur) (. .)) (ID b,.1))\n")
    assert run("transform", path, "--to", "tokens", "--dialect", "icepahc").stdout.endswith(
        "Norður-Noregur .\n"
    )


def test_a_trace_added_to_one_parse_changes_no_other(run, file):
    path = file("(ROOT (IP (NP *con*) (V fór) (CP (C 0) (V kom))))\n(ROOT (IP (V á) (ADJ 0)))\n")
    assert (
        run("transform", path, "--to", "tokens", "--dialect", "historical").stdout
        == "fór kom\ná 0\n"
    )


def test_a_short_tree_of_the_treebank_keeps_its_lemma_beside_a_bare_dash(run, file):
    treebank = "( (IP (PRO-N Hún-hún) (VBDI fór-fara) (. .-.)) (ID A,.1))\n" * 9
    result = run(
        "transform", file(treebank + "( (IP (VBDI kom-koma) (, -)) (ID A,.2))"), "--to", "tokens"
    )
    assert result.stdout.endswith("kom -\n") and "exceptions" not in result.stderr
