"""Limits of memory and length, and being stopped."""

import gzip
import json
import os
import signal
import subprocess
import sys
import tracemalloc

import pytest
from helpers import SAMPLE, trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.loading import read_corpus
from workbench.corpora.read_options import ReadOptions
from workbench.formats.writing import one_line
from workbench.models.grammar.shared.lexicon import Lexicon
from workbench.models.interface import Search
from workbench.models.model_file import load_model
from workbench.models.prediction import Predictor
from workbench.trees.sentence import Sentence

COMMAND = [sys.executable, "-m", "workbench"]
linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's limits and signals")


@pytest.mark.parametrize(
    ("variant", "search", "length"),
    [
        ("h=0", Search("max-rule", exact=True), 110),
        ("h=0", Search("max-brackets", exact=True), 110),
        ("h=0", Search("viterbi", exact=True, details=True), 110),
        ("latent=1,iterations=2", Search(exact=True), 70),
        (None, Search(kbest=2), 130),
    ],
)
def test_a_forest_counts_toward_the_budget(run, file, tmp_path, variant, search, length):
    path = tmp_path / "model" if variant else file("S -> S S [0.5] | 'zq' [0.5]")
    if variant:
        run("extract", SAMPLE / "train", "--variant", variant, "-o", path)
    parser = Predictor(load_model(path), search._replace(jobs=1, memory=0.012))
    sentences = [Sentence(["zq"] * count) for count in (3, length, 4)]
    list(parser.predict(sentences[:1]))
    tracemalloc.start()
    short, long, other = parser.predict(sentences)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.012e9
    assert "forest" in (long.failure or long.remark) and not short.failure and not other.failure


def test_a_sentence_that_fits_is_parsed_the_same_on_any_budget(model_file, monkeypatch):
    def parse(memory):
        parser = Predictor(load_model(model_file), Search("max-rule", True, jobs=2, memory=memory))
        return [one_line(each.tree) for each in parser.predict([Sentence(["zq"] * 30)] * 60)]

    expected = parse(3)
    monkeypatch.setattr("workbench.chart.memory._FIRST_ALLOWANCE", 1000)
    assert parse(0.05) == expected and "NOPARSE" not in expected[0]


def test_an_enormous_line_is_refused_without_tagging_every_word(run, model_file, monkeypatch):
    tagged = []
    monkeypatch.setattr(Lexicon, "likeliest_tags", lambda _, words: tagged.extend(words) or words)
    words = [f"w{number % 50_000}" for number in range(100_000)]
    result = run("parse", model_file, stdin=" ".join(words))
    assert len(tagged) <= 20_000 and result.stdout.count("(") == len(words) + 2


@given(st.lists(trees(), min_size=1, max_size=5))
def test_compact_trees_come_back_as_they_were(originals):
    from workbench.trees.compact import CompactTrees

    compact = CompactTrees(originals)
    assert list(map(one_line, compact)) == list(map(one_line, originals))
    assert list(map(one_line, compact[::-1])) == list(map(one_line, originals[::-1]))


LAYOUTS = {
    "lines": "(S (N é{}) (V b))\n\n",
    "indented": "( (S\n  (N é{})\n  (V b)))\n",
    "flush": "(S\n(NP (N é{}))\n(VP (V b)\n(N c)))\n",
    "comments": "/* off\n( (S (N gone)))\n( (S (N gone)))\n*/\n( (S (N é{})))\n",
    "broken": "(ROOT (S (N a))\n(ROOT (S (N é{})))\n",
    "historical": "( (IP (NP *pro*) (N é{})) (ID a))\n",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "gzip"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_read_in_blocks_reads_as_it_does_whole(file, monkeypatch, layout, encoding):
    text = "".join(map(LAYOUTS[layout].format, range(60))).replace("\n", "\r\n")
    path = file(gzip.compress(text.encode()) if encoding == "gzip" else text.encode(encoding))

    def read():
        corpus = read_corpus([path], ReadOptions(skip_bad=True))
        return list(map(one_line, corpus.trees)), corpus.places, corpus.blank_lines, corpus.skipped

    whole = read()
    monkeypatch.setattr("workbench.formats.text._LARGE", 0)
    monkeypatch.setattr("workbench.formats.text._PIECE", 37)
    monkeypatch.setattr("workbench.formats.blocks.BLOCK_CHARACTERS", 300)
    monkeypatch.setattr("workbench.corpora.building.MOST_PLAIN_TREES", 7)
    assert read() == whole and len(whole[0]) == 60


@linux
@pytest.mark.slow
@pytest.mark.parametrize("command", ["eval big big --json", "stats big --json", "transform big"])
def test_a_large_treebank_fits_in_600_mb(data, tmp_path, command):
    """Five copies of CRAFT; docs/performance.md has the figures for ten."""
    texts = [path.read_bytes() for path in sorted((data / "craft/train").iterdir())]
    (tmp_path / "big").write_bytes(b"".join(texts) * 5)
    measured = (
        "import atexit, runpy, sys\n"
        "atexit.register(lambda: print(open('/proc/self/status').read(), file=sys.stderr))\n"
        "runpy.run_module('workbench', run_name='__main__')"
    )
    result = subprocess.run(
        [sys.executable, "-c", measured, *command.split()],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=True,
    )
    assert int(result.stderr.split("VmHWM:")[1].split()[0]) < 450_000
    found = json.loads(result.stdout) if "json" in command else {"trees": result.stdout.count("\n")}
    assert found.get("trees", found.get("sentences")) == 5 * 18_951


@linux
@pytest.mark.parametrize("kilobytes", [250_000])
def test_a_limit_on_address_space_is_named(model_file, kilobytes):
    limited = ["bash", "-c", f'ulimit -v {kilobytes}; exec "$@"', "-", *COMMAND]
    result = subprocess.run([*limited, "parse", model_file], input=b"a", capture_output=True)
    assert result.returncode == 1 and b"Traceback" not in result.stderr
    assert b"ulimit -v" in result.stderr


@linux
@pytest.mark.parametrize("module", ["logging", "typer", "workbench.cli.flags", "numpy"])
def test_ctrl_c_while_starting_gives_one_line(module):
    interrupting = (
        "import os, runpy, signal, sys\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"sys.addaudithook(lambda event, about: event == 'import' and about[0] == {module!r}"
        f" and os.kill(os.getpid(), {signal.SIGINT}))\n"
        "runpy.run_module('workbench', run_name='__main__')"
    )
    result = subprocess.run([sys.executable, "-c", interrupting, "ablate"], capture_output=True)
    assert (result.returncode, result.stderr) == (130, b"error: interrupted" + os.linesep.encode())
