import csv
import io
import json
import os
import re
import subprocess
import sys

import pytest
from helpers import SAMPLE, STORED, cleaned

from workbench.corpora.reader import read_string

COMMAND = [sys.executable, "-m", "workbench"]


def words_of(output):
    return [tree.words() for tree in read_string(output).trees]


def modules_loaded_by(*arguments, printing):
    command = [sys.executable, "-X", "importtime", "-m", "workbench", *arguments]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert printing in result.stdout and "typer" in loaded
    return loaded


def test_help_loads_nothing_heavy():
    loaded = modules_loaded_by("--help", printing="ablate")
    assert not loaded & {"numba", "nltk", "pandas", "numpy"}


@pytest.mark.parametrize(
    ("command", "printed"),
    [(["stats"], "tokens"), (["transform"], "(ROOT"), (["eval", SAMPLE / "dev"], "labelled")],
)
def test_reading_and_scoring_do_not_load_the_compiler(command, printed):
    assert "numba" not in modules_loaded_by(*command, SAMPLE / "dev", printing=printed)


def test_parse_gives_a_line_for_each_line(run, model_file):
    result = run("parse", model_file, stdin="She left .\n\nf(x) ( 5\u2009mM )\n" + "a " * 501)
    lines = result.stdout.split("\n")
    assert len(lines) == 5 and lines[1] == ""
    assert words_of(lines[2]) == [["f-LRB-x-RRB-", "-LRB-", "5\u2009mM", "-RRB-"]]
    assert lines[3].startswith("(ROOT (NOPARSE") and "standard input:4: no parse" in result.stderr


@pytest.mark.parametrize(
    ("kind", "line", "words"),
    [
        ("text", "She didn’t say “no”.", "She did n't say `` no '' ."),
        ("tagged", "1/2/CD left/VBD //SYM", "1/2 left /"),
        ("trees", "(S (NP (-NONE- *)) (VP (VB Go)))", "Go"),
    ],
)
def test_kinds_of_input(run, model_file, kind, line, words):
    assert words_of(run("parse", model_file, "--input", kind, stdin=line).stdout) == [words.split()]


@pytest.mark.parametrize("token", ["dog", "dog/", "/NN"])
def test_an_untagged_word_is_named(run, model_file, token):
    result = run("parse", model_file, "--input", "tagged", stdin=f"a/DT\n{token}\n", status=1)
    assert f"standard input:2: '{token}' is not word/TAG" in result.stderr


def test_input_that_is_probably_something_else_is_pointed_out(run, model_file):
    assert "--input trees" in run("parse", model_file, stdin="(S (N a))").stderr
    assert "--dialect classroom" in run("transform", "-", stdin="(S (NP Kim) (V left))").stderr


def test_parse_answers_each_line_before_the_next_is_written(model_file):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "parse", model_file], **pipes) as process:
        for word in ("left", "arrived"):
            print(f"She {word} .", file=process.stdin, flush=True)
            assert word in process.stdout.readline()


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "transform", SAMPLE / "dev"]
    result = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (result.returncode, result.stderr) == (0, b"")


def test_transform_and_undo(run):
    text = "(S (@NP (A^B a) (NN b) (NN c)) (ADVP|PRT (RB d)) (NP-1 (-NONE- *)))"
    transformed = run("transform", "-", "--variant", "v=2,h=1,head-word=all", stdin=text).stdout
    assert run("transform", "-", "--undo", stdin=transformed).stdout.splitlines() == cleaned(text)


def test_a_very_flat_tree_is_undone(run):
    text = "(ROOT (S" + " (N a)" * 12_000 + "))\n"
    transformed = run("transform", "-", "--variant", "h=1", stdin=text).stdout
    assert run("transform", "-", "--undo", stdin=transformed).stdout == text


def test_nesting_works_to_the_limit_and_is_refused_past_it(run, file, tmp_path):
    deep = file("(S " * 1000 + "(N a)" + ")" * 1000)
    run("extract", deep, "--variant", "v=2,head-tag", "-o", tmp_path / "model")
    assert json.loads(run("eval", deep, deep, "--json").stdout)["gold_brackets"] == 1000
    deeper = file("(S " * 1001 + "(N a)" + ")" * 1001)
    (line,) = run("transform", deeper, status=1).stderr.splitlines()
    assert "nested more than 1,000 levels" in line


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--keep-functions"], "(ROOT (S (NP-SBJ=2 (N a)) (V b)))\n"),
        (["--keep-empty"], "(ROOT (S (NP (N a)) (V b) (NP (-NONE- *-1))))\n"),
        (["--to", "tokens"], "a b\n"),
        (["--to", "tagged"], "a/N b/V\n"),
        (["--to", "indented"], "(ROOT\n  (S\n    (NP (N a))\n    (V b)))\n\n"),
    ],
)
def test_transform_options(run, options, expected):
    text = "(S (NP-SBJ=2 (N a)) (V b) (NP (-NONE- *-1)))"
    assert run("transform", "-", *options, stdin=text).stdout == expected


def test_own_head_rules(run, file):
    options = "--variant", "head-tag", "--heads", file("X right-any B\n", "my.heads")
    assert "(X[B]" in run("transform", "-", *options, stdin="(X (A a) (B b) (C c))").stdout


def test_grammar_views_keep_text_as_text(run, file, tmp_path):
    model = tmp_path / "model"
    run(
        "extract",
        file("(S (N [bold]) (N =1+1) (N [/x]) (N \x1b[2J))"),
        "--variant",
        "plain",
        "-o",
        model,
    )
    assert json.loads(run("grammar", model, "--json").stdout)["lexical_entries"] == 4
    table = run("grammar", model, "N").stdout
    assert "[bold]" in table and "[/x]" in table and "\x1b" not in table
    rows = list(csv.DictReader(io.StringIO(run("grammar", model, "--export", "csv").stdout)))
    assert ("'=1+1", "0.25") in [(row["expansion"], row["probability"]) for row in rows]
    assert "\nS -> N @S<N|_> [1] 1\n" in run("grammar", model, "--export", "text").stdout
    assert "Did you mean 'N'" in run("grammar", model, "NN", status=1).stderr


def test_variants_lists_every_item(run):
    items = json.loads(run("variants", "--json").stdout)["items"]
    assert {"v", "h", "binarize", "head-word", "plain"} <= {item["name"] for item in items}
    assert all(item["description"] for item in items)
    assert "head-word=N|all" in run("variants").stdout


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["transform", "no-such-file"], 1, "no-such-file: no such file"),
        (["parse", SAMPLE / "README.md"], 1, "not a model file"),
        (["transform", SAMPLE / "README.md"], 1, "README.md"),
        (["extract", SAMPLE, "-o", SAMPLE], 1, "cannot write"),
        (["ablate", "--variant", "vv=2"], 2, "Did you mean 'v'"),
        (["ablate", "--train", SAMPLE], 2, "--train and --test"),
        (["ablate", "--max-length", "1"], 1, "no sentence to score"),
        (["transform", SAMPLE, "--encoding", "nope"], 2, "unknown encoding"),
        (["transform", SAMPLE, "--dialect", "pen"], 2, "Did you mean 'penn'"),
    ],
)
def test_errors(run, arguments, status, message):
    result = run(*arguments, status=status)
    assert message in result.stderr and not result.stdout


def test_a_count_as_csv(run):
    count = run("search", "PP", "sample:dev", "--count").stdout
    assert run("search", "PP", "sample:dev", "--count", "--csv").stdout == f"count\n{count}"


@pytest.mark.parametrize("form", ["tokens", "document"])
def test_a_large_file_is_parsed_a_part_at_a_time(run, file, monkeypatch, form):
    from workbench.models.baselines.right_branching import RightBranching

    sizes = []
    predict = RightBranching.predict

    def recording(model, sentences, search):
        sizes.append(len(sentences))
        return predict(model, sentences, search)

    monkeypatch.setattr(RightBranching, "predict", recording)
    words = [f"w{number}" for number in range(13_000)]
    text = file("".join(f"{word} {'é' * 50}\n\n" for word in words), "big")
    parses = run("parse", STORED / "right-branching-2.model", text, "--input", form).stdout
    assert re.findall(r"w\d+", parses) == words
    assert max(sizes) <= 6000


@pytest.mark.parametrize(
    "items",
    ["add-functions,add-empty", pytest.param("rerank,rerank-folds=2", marks=pytest.mark.slow)],
)
def test_the_grammar_inside_a_wrapper_is_exported_and_parses(run, tmp_path, items):
    for name, variant in (("wrapped", f"km03,{items}"), ("alone", "km03")):
        run("extract", "sample:dev", "--variant", variant, "-o", tmp_path / name)
    result = run("grammar", tmp_path / "wrapped", "--export", "text", "-o", tmp_path / "text")
    assert "rules cannot hold" in result.stderr
    parses = [
        run("parse", tmp_path / name, stdin="She saw it .").stdout for name in ("text", "alone")
    ]
    assert parses[0] == parses[1]
