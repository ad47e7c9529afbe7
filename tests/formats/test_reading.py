import gzip
import re
from collections import Counter
from pathlib import Path

import pytest
from helpers import cleaned, trees
from hypothesis import given, settings
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.writing import indented, one_line
from workbench.problems import WorkbenchError

EXAMPLES = sorted(
    p for p in Path(__file__).with_name("dialects").iterdir() if p.suffix != ".expected"
)
A, B, C = (f"(S (NP (N {word})) (V x))" for word in "abc")


def rooted(*texts):
    return [f"(ROOT {text})" for text in texts]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_examples(run, path):
    options = ["--skip-bad"] * ("unbalanced" in path.name)
    assert run("transform", path, *options).stdout == path.with_suffix(".expected").read_text(
        "utf-8"
    )


def test_sizes_of_craft_and_gum(data, craft_train):
    sizes = [
        (len(corpus), sum(len(tree.leaves()) for tree in corpus.trees))
        for corpus in (craft_train, read_corpus([data / "gum/train"]))
    ]
    assert sizes == [(18_951, 493_380), (10_224, 177_410)]


def test_icepahc_is_read_without_lemmas(data):
    words = Counter(word for tree in read_corpus([data / "icepahc"]).trees for word in tree.words())
    assert words["og"] > 100
    assert not [word for word in words if "-" in word or word.startswith("*") or word == "0"]


LAYOUTS = {
    "lines": lambda tree: one_line(tree) + "\n",
    "one long line": one_line,
    "indented": indented,
    "all indented": lambda tree: re.sub("(?m)^", "\t", indented(tree)),
    "flush left": lambda tree: re.sub("(?m)^ +", "", indented(tree)),
    "double-spaced": lambda tree: indented(tree).replace("\n", "\n\n"),
    "token a line": lambda tree: one_line(tree).replace(" ", "\n") + "\n",
    "no-break indent": lambda tree: indented(tree).replace("  ", "\xa0 "),
}


@given(st.lists(trees(), min_size=1, max_size=4), st.sampled_from(list(LAYOUTS)))
def test_any_layout_reads_back(some, layout):
    text = "".join(map(LAYOUTS[layout], some))
    assert cleaned(text, dialect="penn") == [one_line(tree) for tree in some]


@pytest.mark.parametrize(
    "between",
    [
        "# (S (N no))",
        ";; note (",
        "% note",
        "// note )",
        "/* two\n(lines */",
        "/~*\nwords (and more\n*~/",
        "<!-- (S (N no)) -->",
        "<HEADLINE>(AP) News</HEADLINE>",
        "Chapter 1 (draft)",
        "2) Questions",
    ],
)
def test_text_between_trees(between):
    assert cleaned(f"{between}\n{A}\n{between}\n{B}\n{between}") == rooted(A, B)


def test_a_title_is_reported_and_a_tree_after_it_is_kept(caplog):
    assert cleaned(f"s1\t{A}\ns2\t{B} # why\n<S ID=3>{C}</S>") == rooted(A, B, C)
    assert "2 lines of text between trees: f:1 's1'" in caplog.text


def test_trees_without_wrapper_or_indentation():
    assert cleaned("(S\n(NP (N a))\n(V x))\n(S\n(NP (N b))\n(V x))") == rooted(A, B)


@pytest.mark.parametrize(
    ("broken", "cause"),
    [
        ("(S (NP (N b) (V x))", "lacks 1 closing bracket"),
        ("(S (NP (N b))) (V x))", "closing bracket too many"),
        ("(S\n  (NP (N b)))\n  (V x))", "closing bracket too many"),
        ("S (NP (N b)) (V x))", "closing bracket too many"),
        ("(S (NP (N b)) (V x)) y", "'y' stands after"),
        ("(S (NP (N b c)) (V x))", r"\(N b c\) has 2 words.*--dialect"),
        ("(S (NP (N b)) x)", "'x' has no tag"),
        ("(S (NP) (V x))", r"\(NP\) has no word"),
        ("(S ((N b)) (V x))", "no label"),
    ],
)
def test_a_broken_tree_stops_reading_or_is_skipped_whole(caplog, broken, cause):
    text = f"{A}\n{broken}\n{C}\n"
    with pytest.raises(WorkbenchError, match=f"f:2: .*{cause}"):
        cleaned(text)
    assert cleaned(text, skip_bad=True) == rooted(A, C)
    assert "f:2: skipped" in caplog.text and "skipped 1 broken tree, read 2" in caplog.text


def test_a_missing_and_a_surplus_bracket_do_not_cancel():
    lines = [A] * 10 + [B[:-1], A, C + ")"] + [A] * 10
    assert cleaned("\n".join(lines), skip_bad=True) == rooted(A) * 21
    assert cleaned(f"{B[:-1]}\n{A}\n{C})", skip_bad=True) == rooted(A)


@pytest.mark.parametrize(
    ("dialect", "text", "expected"),
    [
        (
            "penn",
            "( (CODE (SYM SpeakerA1) (. .)) )\n( (S (RM (-DFL- \\[)) (UH so) (-DFL- E_S)) )",
            "(S (UH so))",
        ),
        ("penn", "(S (CODE ls) (ID card) (CD 0) (SYM *x*))", None),
        (
            "historical",
            "( (IP-MAT (NP-SBJ;{X} *pro*) (NUM 0) (N;{Y} 本) (P-X を) (PU *)) (ID 1_a))",
            "(IP (NUM 0) (N 本) (P-X を) (PU *))",
        ),
        (
            "icepahc",
            "( (IP (NP *T*) (N-N Vest-Ás-vest-ás) (ADV nú-nú-nú) (, ---) (NUM 0-0)) (ID A,1))",
            "(IP (N-N Vest-Ás) (ADV nú-nú) (, -) (NUM 0))",
        ),
        (
            "cess",
            "( (S (sn.e-SUJ *0*) (gv (vmip3s0 come comer)) (sn-CD (nc panes pan)) (Fp . .)))",
            "(S (gv (vmip3s0 come)) (sn (nc panes)) (Fp .))",
        ),
        (
            "floresta",
            "(STA+fcl (SUBJ+np (>N+art O) (H+n gato)) (,) (P+v-fin dorme) (.))",
            "(fcl (np (art O) (n gato)) (, ,) (v-fin dorme) (. .))",
        ),
        (
            "classroom",
            "(S (NP the dog) (VP (V saw) (NP Kim) today))",
            "(S (NP (XX the) (XX dog)) (VP (V saw) (NP (XX Kim)) (XX today)))",
        ),
    ],
)
def test_dialects_are_detected_and_announced(caplog, dialect, text, expected):
    assert cleaned(text) == cleaned(text, dialect=dialect) == rooted(expected or text)
    assert (f"--dialect {dialect} " in caplog.text) == (dialect != "penn")


def test_doubt_between_dialects_is_an_error():
    with pytest.raises(WorkbenchError, match=r"spaced.*classroom.*cess"):
        cleaned("(NP (NNP New York))")
    assert cleaned("(NP (NNP New York))", dialect="spaced") == rooted("(NP (NNP New_York))")
    with pytest.raises(WorkbenchError, match=r"f:1: 2 of 3 words have a hyphen.*icepahc"):
        cleaned("( (IP (N well-being) (V is) (A all-round)) (ID A,1))")


def test_punctuation_follows_the_dialect_and_can_be_set(run, file):
    gold, test = file("(IP (NP (N a)) (PU b))", "gold"), file("(IP (NP (N a) (PU b)))", "test")
    assert '"f1": 100.0' in (output := run("eval", gold, test, "--json").stdout)
    assert "punct:PU|" in output
    assert '"f1": 50.0' in (output := run("eval", gold, test, "--json", "--punctuation", "").stdout)
    assert "punct:none|" in output


def test_folders_are_read_in_order_without_what_is_not_trees(file, caplog):
    for name, text in {
        "b/x.mrg": B,
        "a.mrg": A,
        "c": C,
        "README": "(",
        ".DS_Store": "(",
        "LICENSE.txt": "(",
    }.items():
        last = file(text, f"bank/{name}")
    assert [one_line(tree) for tree in read_corpus([last.parent]).trees] == rooted(A, B, C)
    assert ".DS_Store, LICENSE.txt, README" in caplog.text


TEXTS = {
    "latin-1": "Não há razão para a população não ter educação e informação",
    "gb18030": "我们 喜欢 春天 因为 天气 很 好 。",
    "cp1251": "мы очень любим весну и тёплую погоду",
}
SAVINGS = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
}


def tree_and_sentence_files(sentence):
    return f"(S {' '.join(f'(N {word})' for word in sentence.split())})\n" * 2, f"{sentence}\n" * 2


@pytest.mark.parametrize("saving", SAVINGS)
def test_any_saving_gives_the_same_result(run, file, model_file, saving):
    texts = tree_and_sentence_files(TEXTS["gb18030"])
    for command, text in zip((["transform"], ["parse", model_file]), texts, strict=True):
        expected, saved = run(*command, file(text)).stdout, SAVINGS[saving](text)
        assert (
            run(*command, file(saved)).stdout == run(*command, "-", stdin=saved).stdout == expected
        )


@pytest.mark.parametrize("encoding", TEXTS)
def test_a_code_page_is_guessed_aloud_or_given(run, file, model_file, encoding):
    texts = tree_and_sentence_files(TEXTS[encoding])
    for command, text in zip((["transform"], ["parse", model_file]), texts, strict=True):
        expected, saved = run(*command, file(text)).stdout, file(text.encode(encoding))
        guessed, given = run(*command, saved), run(*command, saved, "--encoding", encoding)
        assert guessed.stdout == given.stdout == expected
        assert "guessed" in guessed.stderr and "guessed" not in given.stderr


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("(N été)\n(N ".encode() + b"\xe9)", "input.mrg:2: byte 0xE9 is not valid UTF-8"),
        (gzip.compress(A.encode(), mtime=0)[:-4], "gzip data is damaged"),
        (b"\x7fELF\0\0\0\0" * 9, "not a text file"),
        (b"", "no bracketed trees"),
    ],
)
def test_bad_bytes_are_named(file, content, message):
    with pytest.raises(WorkbenchError, match=message):
        read_corpus([file(content)])


@st.composite
def damaged_files(draw):
    """A file in which every word is different, with a few characters lost or added."""
    some = draw(st.lists(trees(["S", "NP", "VP"], ["w"], ["N", "V"]), min_size=1, max_size=5))
    text, numbers = (
        "".join(map(LAYOUTS[draw(st.sampled_from(list(LAYOUTS)))], some)),
        iter(range(999)),
    )
    if draw(st.booleans()):
        text = text.replace("(ROOT", "(S")
    text = re.sub("w", lambda _: chr(0x4E00 + next(numbers)), text)
    for _ in range(draw(st.integers(1, 3))):
        position = draw(st.integers(0, len(text)))
        lost = draw(st.sampled_from([0, 1, 1, 7]))
        text = (
            text[:position]
            + draw(st.sampled_from(["", "", "(", ")", " ", "\n", "()"]))
            + text[position + lost :]
        )
    return text


@pytest.mark.slow
@settings(max_examples=settings().max_examples * 5)
@given(damaged_files())
def test_damage_loses_no_word_silently(caplog, text):
    caplog.clear()
    corpus = read_string(text, "f", ReadOptions(skip_bad=True))
    kept = "".join(map(one_line, corpus.trees))
    reported = set()
    for first, last in re.findall(r"f:(\d+): skipped(?: \(to line (\d+))?", caplog.text):
        reported.update(range(int(first), int(last or first) + 1))
    for number, line in enumerate(text.split("\n"), 1):
        for word in re.findall("[\u4e00-\u9fff]", line):
            assert word in kept or number in reported or "text between trees" in caplog.text
    if reported:
        with pytest.raises(WorkbenchError, match=r"f:\d+: "):
            read_string(text, "f")


def test_a_broken_tree_after_a_failed_parse_gets_its_message():
    with pytest.raises(WorkbenchError, match="f:2: a bracket inside the tree has no label"):
        read_string("()\n(ROOT ( (N a)) (N b))\n", "f")


@given(st.sampled_from(EXAMPLES), st.integers(0, 400), st.integers(0, 9), st.binary(max_size=4))
def test_damaged_bytes_give_trees_or_a_message(file, example, position, lost, added):
    content = example.read_bytes()
    path = file(content[:position] + added + content[position + lost :])
    try:
        corpus = read_corpus([path], ReadOptions(skip_bad=True))
    except WorkbenchError as error:
        assert path.name in str(error)
    else:
        assert all(node.word or node.children for t in corpus.trees for node in list(t.nodes())[1:])
