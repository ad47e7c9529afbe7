"""The layouts of dependency files, and `transform` on them."""

import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.reader import read_string
from workbench.formats.conll import conll_text
from workbench.formats.sources import source_at
from workbench.problems import WorkbenchError

WORDS = [
    ("Wugs", "wug", "NNS", 2, "nsubj"),
    ("#", "#", "SYM", 0, "root"),
    ("a b", "a", "NN", 2, "obj"),
]
LAYOUTS = {
    "plus": "{head}\t{form}\t{tag}\t{relation}\tB-X",
    "extra columns": "{id}\t{form}\t{lemma}\t_\t{tag}\t_\t{head}\t{relation}\t_\t_\t_\tA0",
    "2009": "{id}\t{form}\t{lemma}\tx\t{tag}\tX\t_\t_\t{head}\t0\t{relation}\tx\t_\t_\tA0",
    "2009, predicted": "{id}\t{form}\t_\t{lemma}\t_\t{tag}\t_\t_\t_\t{head}\t_\t{relation}\t_\t_",
    "2008": "{id}\t_\t_\t_\t_\t{form}\t{lemma}\t{tag}\t{head}\t{relation}\t_",
    "seven": "{id}\t{form}\t{lemma}\t{tag}\tO\t{head}\t{relation}",
    "four": "{form}\t{tag}\t{head}\t{relation}",
    "three": "{form}\t{tag}\t{head}",
}


def sentence(layout):
    lines = [
        LAYOUTS[layout].format(id=n, form=form, lemma=lemma, tag=tag, head=head, relation=relation)
        for n, (form, lemma, tag, head, relation) in enumerate(WORDS, 1)
    ]
    return "\n".join(lines) + "\n"


def text_of(layout):
    start = "# global.columns = HEAD FORM XPOS DEPREL NE\n" if layout == "plus" else ""
    return start + sentence(layout) + "\n" + sentence(layout)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_trees_and_reads_back_as_conllu(layout):
    first, second = read_string(text_of(layout)).trees
    assert first.tokens == second.tokens
    for token, (form, lemma, tag, head, relation) in zip(first.tokens, WORDS, strict=True):
        assert (token.word, token.tag, token.head) == (form, tag, head)
        assert token.relation == (relation if "{relation}" in LAYOUTS[layout] else "_")
        assert token.lemma == (lemma if "{lemma}" in LAYOUTS[layout] else "_")
    assert read_string(conll_text(first)).trees[0].tokens == first.tokens


@pytest.mark.parametrize(
    ("layout", "misc"),
    [
        ("plus", "NE=B-X"),
        ("extra columns", "Column12=A0"),
        ("seven", "NER=O"),
        ("2009", "PLEMMA=x|PPOS=X|PHEAD=0|PDEPREL=x|Column15=A0"),
    ],
)
def test_the_columns_that_conllu_lacks_are_kept(layout, misc):
    assert read_string(text_of(layout)).trees[0].tokens[0].misc == misc


@pytest.mark.parametrize("layout", ["seven", "four", "plus"])
def test_a_line_that_lacks_a_column_is_named(layout):
    text = text_of(layout).rstrip().rpartition("\t")[0]
    with pytest.raises(
        WorkbenchError, match=rf"^text:{text.count(chr(10)) + 1}: .* columns, unlike"
    ):
        read_string(text)


def test_a_stray_tab_is_no_further_column():
    text = "1\ta\t_\tX\t_\t_\t0\troot\t_\t_\n2\tb\t_\tX\t_\t_\t1\tdep\t_\t_\tc\n"
    with pytest.raises(WorkbenchError, match="text:2: not a CoNLL line of 10 columns"):
        read_string(text)


def test_xml_lines_end_sentences_and_name_them():
    body = sentence("seven")
    corpus = read_string(f'<doc n="1">\n<s id="a.1">\n{body}</s>\n<s>\n{body}</s>\n</doc>\n')
    assert [source_at(place)[1:] for place in corpus.places] == [
        (3, "a.1", ('# <doc n="1">', '# <s id="a.1">')),
        (8, "", ()),
    ]


@pytest.mark.parametrize("text", ["the DT B-NP\ndog NN I-NP\n", "chapter one 3\n", "a b 1\n"])
def test_other_columns_are_not_taken_for_heads(text):
    assert not read_string(text).trees


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("saving", ["as it is", "windows", "gzip"])
def test_keep_all_gives_a_file_back_byte_for_byte(run, file, tmp_path, layout, saving):
    content = text_of(layout).encode()
    if saving == "windows":
        content = b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n").rstrip()
    path = file(gzip.compress(content) if saving == "gzip" else content, "in.txt")
    run("transform", path, "--keep-all", "-o", tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == content


def test_keep_all_keeps_the_sentences_of_two_files_apart(run, file):
    paths = [file(sentence("extra columns").rstrip(), f"{name}.conllu") for name in "ab"]
    assert len(read_string(run("transform", *paths, "--keep-all").stdout)) == 2


def test_tokens_and_tagged_lines_have_one_token_for_each_word(run):
    assert run("transform", "-", "--to", "tokens", stdin=sentence("four")).stdout == "Wugs # a_b\n"
    tagged = run("transform", "-", "--to", "tagged", stdin=sentence("four")).stdout
    assert tagged == "Wugs/NNS #/SYM a_b/NN\n"


@given(st.lists(st.sampled_from(["<s>", "</s>", "#", "<", "_", "__", "a|b", "1"]), min_size=1))
def test_no_word_is_taken_for_anything_else(words):
    lines = [f"{word}\tT\t{min(n, 1)}\tdep" for n, word in enumerate(words)]
    (tree,) = read_string("\n".join(lines)).trees
    assert [token.word for token in tree.tokens] == words


def test_a_hash_is_a_word_where_spaces_divide_the_columns():
    (tree,) = read_string("# a note\ncost VBD 0 ROOT\n# # 1 OBJ\n5 CD 2 NUM\n").trees
    assert tree.words() == ["cost", "#", "5"] and tree.comments == ["# a note"]


def test_one_odd_tag_does_not_move_the_others_out_of_upos():
    corpus = read_string("and\tCONJ\t0\n\n" + "wugs\tNOUN\t0\n\n" * 3)
    assert [tree.tokens[0].universal_tag for tree in corpus.trees] == ["CONJ", *["NOUN"] * 3]


@pytest.mark.parametrize(
    "line", ["1\twug\twug\tNN\tO\t_\t_", "1\twug\twug\t_\tNN\t_\tCase=Nom" + "\t_" * 7]
)
def test_a_file_that_is_yet_to_be_parsed_is_read_after_a_comment_in_xml(line):
    (tree,) = read_string(f"<!-- new -->\n{line}\n").trees
    assert (tree.tokens[0].tag, tree.tokens[0].head) == ("NN", -1)


def test_keep_all_of_two_layouts_reads_back(run, file):
    paths = file(text_of("four"), "a.conll"), file(text_of("seven"), "b.conll")
    assert len(read_string(run("transform", *paths, "--keep-all").stdout)) == 4
