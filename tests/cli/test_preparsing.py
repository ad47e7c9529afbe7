"""Parsing around corrections, and writing parses as their treebank would."""

import json
import re

import numpy as np
import pytest
from helpers import SAMPLE, STORED

import workbench
from workbench.models.wrappers.functions.siblings import joint_answers, unique_functions

pytestmark = pytest.mark.slow

TREES = """( (CODE <P_1>))

( (IP-MAT (NP-SBJ *con*)
\t  (VBDI sá-sjá)
\t  (CODE {COM:odd})
\t  (NP-OB1 (ADJ-A gamlan-gamall) (N-A mann-maður))
\t  (. .-.)) (ID A,.1))

( (IP-MAT (NP-SBJ (PRO-N Hún-hún))
\t  (VBDI sá-sjá)
\t  (NP-OB1 (N-A hest-hestur))
\t  (. .-.)) (ID A,.2))

"""
CONLLU = (
    "# sent_id = a\n"
    "1\tOwls\towl\tNOUN\t_\t_\t2\tnsubj\t_\tNote=1\n"
    "2\thunt\thunt\tVERB\t_\t_\t0\troot\t_\t_\n"
    "3\tmice\tmouse\tNOUN\t_\t_\t2\tobj\t_\t_\n\n"
)


@pytest.fixture(scope="module")
def icelandic(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("icelandic")
    (folder / "train.psd").write_text(TREES * 10, "utf-8")
    variant = "h=1,add-functions,add-empty,add-morphology"
    run("extract", folder / "train.psd", "--variant", variant, "-o", folder / "model")
    return folder / "model"


@pytest.fixture(scope="module")
def of_arcs(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("arcs")
    (folder / "train.conllu").write_text(CONLLU * 10)
    run("extract", folder / "train.conllu", "-o", folder / "model")
    return folder / "model"


def test_new_text_is_written_as_the_treebank_is(run, icelandic):
    flags = "--to", "treebank", "--markup", "--id-name", "A", "--first-id", "1"
    text = "sá <P_2> gamlan mann .\nHún sá hest .\n"
    written = run("parse", icelandic, *flags, stdin=text).stdout
    assert written == TREES.partition("\n\n")[2].replace("{COM:odd}", "<P_2>")


def test_a_reparse_keeps_lemmas_identifiers_and_metadata(run, file, icelandic):
    corrected = TREES.replace("sá-sjá", "sá-sá").replace("NP-OB1 (N-A h", "NP-OB2 (N-D h")
    path = file(corrected, "corrected.psd")
    assert run("parse", icelandic, path, "--input", "trees", "--keep").stdout == corrected
    anew = run("parse", icelandic, path, "--input", "trees", "--to", "treebank").stdout
    assert anew == TREES.replace("sá-sjá", "sá-sá")


def test_a_flat_part_of_a_kept_tree_is_parsed(run, file, icelandic):
    path = file(TREES.replace("(NP-OB1 (N-A hest-hestur))", "(? hest-hestur)"), "flat.psd")
    assert run("parse", icelandic, path, "--input", "trees", "--keep").stdout == TREES


def test_keep_all_parses_only_inside_an_open_phrase(run, file, icelandic):
    corrected = TREES.replace("(NP-OB1 (N-A hest-hestur))", "(N-A hest-hestur)")
    corrected = corrected.replace("(NP-SBJ *con*)\n\t  ", "")
    flags = "--input", "trees", "--keep-all"
    assert run("parse", icelandic, file(corrected, "a.psd"), *flags).stdout == corrected
    opened = corrected.replace("(IP-MAT (NP-SBJ", "(IP-MAT? (NP-SBJ")
    parses = run("parse", icelandic, file(opened, "b.psd"), *flags).stdout
    assert parses == TREES.replace("(NP-SBJ *con*)\n\t  ", "")


def test_a_model_without_lemmas_writes_words_that_read_back_among_lemmas(run, file, tmp_path):
    run("extract", file(TREES, "a.psd"), "--variant", "h=1", "-o", tmp_path / "model")
    draft = run("parse", tmp_path / "model", "--to", "treebank", stdin="Hún sá 1907-1908 .").stdout
    assert "1907-1908" in workbench.read_trees(file(TREES + draft, "b.psd"))[-1].leaves()


def test_given_function_tags_outrank_predicted_ones(run, icelandic):
    parse = run("parse", icelandic, "--input", "partial", stdin="Hún sá (NP-PRD hest) .").stdout
    assert "(NP-SBJ (PRO-N Hún-hún))" in parse
    assert "(NP-PRD (N-A hest-hestur))" in parse


@pytest.mark.parametrize(
    ("line", "cause"),
    [("(NP a (VP b) c", "never closed"), ("a b) c", "closes nothing"), ("a ( b )", "no label")],
)
def test_brackets_that_make_no_tree_are_an_error_with_their_line(
    run, file, model_file, line, cause
):
    path = file(f"the dog\n{line}\n", "lines.txt")
    error = run("parse", model_file, path, "--input", "partial", status=1, columns=300).stderr
    assert "lines.txt:2:" in error
    assert cause in error


def test_a_written_grammar_counts_only_the_parses_with_the_brackets(run, file):
    grammar = file("S -> S S | A\nA -> 'a'\n", "catalan.cfg")
    lines = "a a a a a\n(S a a a) a a\n(? a a) (? a a) a\n"
    assert (
        run("parse", grammar, "--input", "partial", "--count", stdin=lines).stdout == "14\n4\n2\n"
    )


def test_a_written_grammar_does_not_back_off(run, file):
    grammar = file("S -> A B\nB -> A A\nA -> 'a'\n", "small.cfg")
    parse = run("parse", grammar, "--input", "partial", stdin="(B a a) a").stdout
    assert parse == "(ROOT (NOPARSE (B (A a) (A a)) (A a)))\n"


def test_tags_that_the_grammar_cannot_join_still_get_a_tree(run, model_file):
    result = run("parse", model_file, "--input", "tagged", stdin="the/. dog/. barked/VBD the/,")
    assert "NOPARSE" not in result.stdout
    assert re.findall(r"\((\S+) \w+\)", result.stdout) == [".", ".", "VBD", ","]
    assert "put in afterwards" in result.stderr


def test_given_heads_and_columns_are_kept_and_the_blanks_filled(run, file, of_arcs):
    given = CONLLU.replace("owl\tNOUN", "owlet\t_").replace("2\tobj", "1\tappos")
    path = file(given.replace("2\tnsubj", "_\t_").replace("0\troot", "_\t_"), "a.conllu")
    rows = run("parse", of_arcs, path, "--input", "conllu", "--keep").stdout.splitlines()
    assert rows[0] == "# sent_id = a"
    assert rows[1].split("\t")[2:4] == ["owlet", "NOUN"]
    assert rows[1].endswith("Note=1")
    assert rows[3].split("\t")[6:8] == ["1", "appos"]
    assert all(row.split("\t")[6].isdigit() for row in rows[1:4])


@pytest.mark.parametrize(
    ("old", "new", "cause"), [("0\troot", "1\tx", "cycle"), ("2\tobj", "0\tx", "both")]
)
def test_heads_that_make_no_tree_are_an_error_with_their_line(run, file, of_arcs, old, new, cause):
    path = file(CONLLU + CONLLU.replace(old, new), "a.conllu")
    error = run("parse", of_arcs, path, "--input", "conllu", "--keep", status=1, columns=300).stderr
    assert "a.conllu:7:" in error
    assert cause in error


def test_markup_in_a_document_is_a_comment_and_no_word(run, file, of_arcs):
    path = file("<P_1> Owls hunt\n<P_2>\nmice.\n", "text.txt")
    flags = "--input", "document", "--markup", "--id-name", "news", "--first-id", "7"
    parse = run("parse", of_arcs, path, *flags).stdout
    assert "# sent_id = news-7\n# text = Owls hunt mice.\n" in parse
    assert "# markup before word 1 = <P_1>\n# markup before word 3 = <P_2>\n" in parse


def test_markup_beside_a_plain_tree_reads_back_as_a_comment(run, file, model_file):
    parses = run("parse", model_file, "--markup", stdin="the <P_2> dog barked\n<P_3>\n").stdout
    assert parses.count("# markup before word") == 2
    assert [tree.leaves() for tree in workbench.read_trees(file(parses))] == [
        ["the", "dog", "barked"]
    ]
    record = json.loads(run("parse", model_file, "--markup", "--json", stdin="the <b> dog").stdout)
    assert record["markup"] == [{"text": "<b>", "position": 1}]


def test_a_space_without_width_stays_in_the_text(run, of_arcs):
    parse = run("parse", of_arcs, "--input", "text", stdin="Owls\u200b hunt\u200bmice").stdout
    assert "# text = Owls\u200b hunt\u200bmice\n" in parse


def test_an_older_model_says_that_it_lacks_its_treebanks_form(run):
    error = run("parse", STORED / "pcfg-2.model", "--to", "treebank", stdin="a", status=2).stderr
    assert "extract" in error


def test_a_model_of_plain_trees_writes_their_root_and_layout(run, model_file):
    first = sorted((SAMPLE / "train").iterdir())[0].read_text("utf-8")
    parse = run("parse", model_file, "--to", "treebank", stdin="the dog barked").stdout
    assert parse[:3] == first[:3]


def test_a_unique_function_goes_to_the_child_that_would_lose_most_without_it():
    choices = ["", "-OB1", "-SBJ"]
    scores = np.array([[0, 4, 5], [0, 1, 9], [0, 0, 3], [0, 7, 1]], float)

    def decide(bans):
        left = np.where(bans, -np.inf, scores)
        return left.argmax(1), scores.max(1) - left.max(1)

    assert joint_answers(decide, choices, ["SBJ"], np.array([5, 5, 2, 2])).tolist() == [1, 2, 2, 1]
    parents = np.repeat(np.arange(30), 3)
    assert unique_functions(choices, np.tile([2, 1, 1], 30), parents) == ["SBJ"]
