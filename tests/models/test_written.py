"""Grammars that people write: reading, checking, normal form, and all their parses."""

import json
import math
from functools import cache
from itertools import islice, product

import nltk
import pytest
from helpers import FAULTS, REPOSITORY, SAMPLE, STORED, tree, trees
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from workbench.chart.memory import ChartMemory
from workbench.formats.writing import one_line
from workbench.models.grammar.shared.cfg import Cfg, Rule, Word
from workbench.models.grammar.written.cnf import cnf_steps
from workbench.models.grammar.written.model import CfgModel
from workbench.models.grammar.written.reader import read_grammar
from workbench.models.grammar.written.writer import rule_text, written_text
from workbench.models.interface import Search
from workbench.problems import WorkbenchError
from workbench.transforms.nodes import Nodes
from workbench.transforms.notation import read_symbol, symbol_text
from workbench.transforms.transform import Transform
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

EXAMPLES = REPOSITORY / "docs/grammars"
MEMORY = ChartMemory(10**9)


def rules_of(text):
    return [(rule_text(rule), rule.probability) for rule in read_grammar(text, "g").rules]


@pytest.mark.parametrize(
    "text",
    [
        "S -> PRP$ Proper-Noun [.75] | 'a' S [.25]\nPRP$ -> \"my\" [1]\nProper-Noun -> 'Kim' [1]",
        "S → PRP$ Proper-Noun  3/4\nS → a S\t1/4\nPRP$ → my 1\nProper-Noun → Kim 1",
        "# note\nS-->PRP$ Proper-Noun .75 # why\n | ‘a’ S 25e-2\n"
        "PRP$ ::= “my” 1\nProper-Noun => 'Kim' 1",
        "S -> PRP$ Proper-Noun 75% | a S 25% ;\nPRP$ -> my 100%;\nProper-Noun -> Kim 1 #name ;",
        "0.75 S -> PRP$ \\\n Proper-Noun\n0.25 S -> a S\n1 PRP$ -> my\n1 Proper-Noun -> Kim",
        "1. S -> PRP$ Proper-Noun (0,75) | a S (.25)\n2. PRP$ -> my (1)\n3. Proper-Noun -> Kim (1)",
    ],
)
def test_notations(text):
    expected = [("S → PRP$ Proper-Noun", 0.75), ("S → 'a' S", 0.25), ("PRP$ → 'my'", 1)]
    assert rules_of(text) == [*expected, ("Proper-Noun → 'Kim'", 1)]


def test_what_is_a_word():
    found = read_grammar(
        "S -> NP VP | N 1 | 0 |\nNP -> Houston | NWA | ε\nN -> don't | 's | Adj N", "g"
    )
    assert found.words == {"1", "0", "Houston", "NWA", "don't", "'s"} and not found.is_probabilistic
    assert set(found.symbols) - set(found.rules_of) == {"VP", "Adj"} and found.nullable == {
        "S",
        "NP",
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("NP Det N", "expected a rule"),
        ("A B -> 'x' [1]", "one plain symbol"),
        ("A -> 'x'", "has no probability"),
        ("A -> 'x' [high]", "not a probability"),
        ("A -> 'x' [1/0]", "not a probability"),
        ("A -> 'x' [-1]", "not a probability"),
        ("A -> 'x' [.5] 'y' [.5]", "is a | missing"),
        ("A -> 'dog [1]", "no partner"),
        ("A -> (Det N [1]", "no optional part"),
        ("A -> B -> C [1]", "second arrow"),
        ("A -> dog, cat [1]", "put \\| between"),
        ("A -> dog / cat [1]", "put \\| between"),
        ("%start T", "'T' has no rule"),
    ],
)
def test_errors_name_the_line(line, message):
    with pytest.raises(WorkbenchError, match=f"g:2: .*{message}"):
        read_grammar(f"S -> 'a' [1]\n{line}", "g")


@st.composite
def grammars(draw):
    """With long, mixed, unary and empty rules, and cycles."""
    part = st.sampled_from(["S", "A", "B", Word("a"), Word("b")])
    sides = st.lists(st.lists(part, max_size=3).map(tuple), min_size=1, max_size=3, unique=True)
    rules = [
        Rule(symbol, parts, draw(st.integers(1, 3))) for symbol in "SAB" for parts in draw(sides)
    ]
    rules += [Rule(symbol, (Word(word),), 2) for symbol, word in zip("SAB", "aab", strict=True)]
    return Cfg("g", "S", [], True).with_rules(rules).normalized()


SENTENCES = [words for length in range(4) for words in product("ab", repeat=length)]


def summed(grammar, words, depth, weight):
    """Over all trees of up to that depth, straight from the rules: their count or probability."""

    @cache
    def span(parts, start, end, depth):
        if not parts:
            return start == end
        if len(parts) > 1:
            splits = range(start, end + 1)
            return sum(
                span(parts[:1], start, k, depth) * span(parts[1:], k, end, depth) for k in splits
            )
        if isinstance(parts[0], Word):
            return words[start:end] == parts[0]
        rules = grammar.rules_of.get(parts[0], ()) if depth else ()
        return sum(weight(rule) * span(rule.parts, start, end, depth - 1) for rule in rules)

    return span((grammar.start,), 0, len(words), depth)


def probability(grammar, words, depth=70):
    return summed(grammar, words, depth, lambda rule: rule.probability)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 3)
@given(grammars())
def test_normal_form_keeps_the_language_and_the_probabilities(grammar):
    *_, (_, normal) = cnf_steps(grammar)
    *_, (_, unweighted) = cnf_steps(Cfg("g", "S", [Rule(*r[:2]) for r in grammar.rules], False))
    for rule in (*normal.rules, *unweighted.rules):
        is_pair = len(rule.children) == len(rule.parts) == 2 and normal.start not in rule.parts
        assert is_pair or rule.is_lexical or (rule.symbol == normal.start and not rule.parts)
    reread = read_grammar(written_text(normal), "g")
    for words in SENTENCES:
        expected = probability(grammar, words)
        assume(expected == pytest.approx(probability(grammar, words, 60), rel=1e-7))
        assert probability(reread, words, 5) == pytest.approx(expected, rel=1e-5)
        assert (probability(unweighted, words, 5) > 0) == (expected > 0)


def rules_in(tree):
    for node in (node for node in tree.nodes() if node.label.category):
        parts = [child.label.category or Word(child.word) for child in node.children]
        yield node.label.category, (Word(node.word),) if node.word else tuple(parts)


@given(grammars(), st.sampled_from(SENTENCES))
def test_counts_sums_and_lists_equal_enumeration(grammar, words):
    model, weights = CfgModel(grammar), {rule[:2]: rule.probability for rule in grammar.rules}
    parses = model.compiled.parses(Sentence(words), MEMORY)
    if parses.is_infinite:
        assert probability(grammar, words, 16) > 0
    else:
        assert parses.count() == summed(grammar, words, 16, lambda _: 1)
    listed = list(islice(parses.trees(), 30))
    assert len({one_line(tree) for tree, _ in listed}) == min(parses.count(), 30)
    scores = [sum(math.log(weights[rule]) for rule in rules_in(tree)) for tree, _ in listed]
    assert [score for _, score in listed] == pytest.approx(sorted(scores, reverse=True))
    assert all(tuple(tree.words()) == words for tree, _ in listed)
    if parses and words:
        (best,) = model.parse_batch([Sentence(words)], Search("viterbi"), MEMORY)
        assert best.log_probability == pytest.approx(scores[0], abs=1e-5)
        assume(
            (expected := probability(grammar, words))
            == pytest.approx(probability(grammar, words, 60))
        )
        assert math.exp(parses.log_probability) == pytest.approx(expected, rel=1e-4)


def test_the_catalan_numbers(run, file):
    lengths = [*range(1, 20), 50, 100]
    result = run(
        "parse", file("S -> S S | 'a'"), "--count", stdin="".join("a " * n + "\n" for n in lengths)
    )
    assert list(map(int, result.stdout.split())) == [
        math.comb(2 * n - 2, n - 1) // n for n in lengths
    ]


def test_the_atis_counts(run, data):
    lines = (data / "cfg/atis_sentences.txt").read_text("latin-1").splitlines()
    counts, sentences = zip(*(x.split(" : ") for x in lines if x and x[0] != "#"), strict=True)
    result = run("parse", data / "cfg/atis.cfg", "--count", stdin="\n".join(sentences))
    assert tuple(result.stdout.split()) == counts and len(counts) == 98


def test_count_and_all(run, file):
    grammar, line = EXAMPLES / "attachment.pcfg", "we saw the owl with a torch in the barn"
    listed = run("parse", grammar, "--all", stdin=line).stdout.splitlines()
    theirs = nltk.ChartParser(nltk.PCFG.fromstring(grammar.read_text("utf-8"))).parse(line.split())
    assert sorted(listed) == sorted(["", *(tree.pformat(margin=999) for tree in theirs)])
    result = run("parse", grammar, "--count", stdin=f"{line}\nwe saw the yak in the barn\n")
    assert result.stdout == "5\n0\n"
    assert "lacks the word 'yak'" in result.stderr and "[PP in the barn]" in result.stderr
    cyclic = file("S -> S E | 'a'\nE -> ε")
    assert run("parse", cyclic, "--count", stdin="a").stdout == "infinite\n"
    assert run("parse", cyclic, "--all", stdin="a").stdout.startswith("(S a)\n(S (S a) (E ))\n")


def test_probabilities_confidences_and_explanations(run):
    grammar, line = EXAMPLES / "attachment.pcfg", "we saw the owl with a torch"
    found = json.loads(run("parse", grammar, "--json", "--decode", "max-rule", stdin=line).stdout)
    assert found["log_probability"] - found["sentence_log_probability"] == pytest.approx(
        math.log(0.6)
    )
    assert {"label": "VP", "start": 1, "end": 4, "confidence": pytest.approx(0.6)} in found[
        "brackets"
    ]
    other = run("parse", grammar, "--kbest", 2, stdin=line).stdout.splitlines()[1]
    explained = json.loads(run("explain", grammar, other, "--json").stdout)
    assert [rule["rule"] for rule in explained["rules"]] == ["NP → NP PP", "VP → VP PP"]
    assert explained["gap"] == pytest.approx(math.log(1.5))


def test_check_and_normalize(run, file):
    path = file(
        "S -> A [2] | Nuon [1] | U [1]\nA -> S [.5] | 'a' [.5]\nU -> U 'u' [1]\nNoun -> 'n' [1]"
    )
    found = json.loads(run("grammar", path, "--check", "--json", status=1).stdout)["findings"]
    assert [(each["line"], each["kind"]) for each in found] == [
        *((1, "sum"), (1, "unary cycle"), (1, "undefined"), (3, "unproductive"), (4, "unreachable"))
    ]
    assert "--normalize" in run("parse", path, stdin="a", status=1).stderr
    assert "S -> A [0.5]\n" in run("grammar", path, "--normalize").stdout
    assert "cycle" in run("grammar", file("S -> S [1] | 'a' [.5]"), "--cnf", status=1).stderr
    assert "nothing to report" in run("grammar", EXAMPLES / "agreement.cfg", "--check").stdout


def test_cnf_with_its_steps_is_still_a_grammar(run, file):
    text = run("grammar", file("S -> 'a' S 'b' [0.4] | 'c' [0.6]"), "--cnf", "--steps").stdout
    assert "#   - S -> 'a' S 'b' [0.4]\n" in text
    assert nltk.PCFG.fromstring(text).is_chomsky_normal_form()


@pytest.mark.parametrize("variant", ["km03", "h=0,binarize=head,head-word=9,head-tag"])
def test_an_exported_grammar_parses_the_same_and_loads_in_nltk(run, tmp_path, variant):
    model, text = tmp_path / "model", tmp_path / "grammar.txt"
    run("extract", SAMPLE / "train", "--variant", variant, "-o", model)
    run("grammar", model, "--export", "text", "-o", text)
    first, second = (
        run("parse", each, SAMPLE / "dev", "--input", "trees").stdout for each in (model, text)
    )
    assert first == second
    sizes = json.loads(run("grammar", model, "--json").stdout)
    theirs = nltk.PCFG.fromstring(run("grammar", model, "--export", "nltk").stdout)
    assert len(theirs.productions()) == sizes["rules"] + sizes["lexical_entries"]


def test_a_stored_export_of_format_1_opens(run, file):
    parses = (
        run("parse", STORED / name, stdin="the cat barked").stdout
        for name in ("pcfg-1.txt", "pcfg-1.model")
    )
    assert len(set(parses)) == 1
    broken = file((STORED / "pcfg-1.txt").read_text("utf-8").replace("] 3\n", "]\n", 1))
    assert ":20: not SYMBOL -> " in run("grammar", broken, status=1).stderr


@given(trees(), st.sampled_from(["v=3,head-tag,head-word=all", "binarize=head,h=0,dominates-v"]))
def test_written_symbols_read_back(tree, variant):
    for node in (
        Transform.fit(parse_variant(variant), Nodes([tree], default_head_rules()))
        .apply(tree)
        .nodes()
    ):
        label = read_symbol(symbol_text(node.label))
        assert (label.category, label.partial) == (node.label.category, node.label.partial)


def test_the_chart(run, model_file):
    command = "chart", EXAMPLES / "attachment.pcfg", "we saw the owl with a torch"
    entries = json.loads(run(*command, "--json").stdout)["entries"]
    cells = {(each["start"], each["end"], each["symbol"]): each for each in entries}
    assert math.exp(cells[2, 4, "NP"]["log_probability"]) == pytest.approx(0.5 * 0.6 * 0.4)
    assert (cells[1, 7, "VP"]["children"], cells[1, 7, "VP"]["split"]) == (["VP", "PP"], 4)
    assert [key for key, each in cells.items() if not each["in_best_parse"]] == [
        (0, 4, "S"),
        (2, 7, "NP"),
    ]
    output = run(*command).stdout
    assert "*NP 0.12" in output and max(map(len, output.splitlines())) <= 80
    assert "&lt;b&gt;" in run("chart", model_file, "She saw <b>", "--to", "html").stdout
    assert r"5\%" in run("chart", model_file, "She paid 5%", "--to", "latex").stdout


def test_shift_reduce(run):
    found = run("chart", EXAMPLES / "agreement.cfg", "owls hunt", "--shift-reduce", "--json").stdout
    assert [(step["stack"], step["action"]) for step in json.loads(found)["steps"]] == [
        ("", "reduce Det-pl → ε"),
        ("Det-pl", "shift"),
        ("Det-pl owls", "reduce N-pl → owls"),
        ("Det-pl N-pl", "reduce NP-pl → Det-pl N-pl"),
        ("NP-pl", "shift"),
        ("NP-pl hunt", "reduce V-pl → hunt"),
        ("NP-pl V-pl", "reduce VP-pl → V-pl"),
        ("NP-pl VP-pl", "reduce S → NP-pl VP-pl"),
        ("S", "accept"),
    ]


def test_generate(run, file, model_file):
    grammar = file("S -> 'a' S [0.25] | 'b' [0.75]")
    lines = run("generate", grammar, "-n", 2000, "--seed", 1).stdout.splitlines()
    assert lines.count("b") == pytest.approx(1500, abs=60)
    assert lines[:50] == run("generate", grammar, "-n", 50, "--seed", 1).stdout.splitlines()
    assert lines[:50] != run("generate", grammar, "-n", 50, "--seed", 2).stdout.splitlines()
    drawn = run("generate", model_file, "--trees").stdout
    assert run("transform", "-", stdin=drawn).stdout == drawn and "@" not in drawn
    assert "ends in words" in run("generate", file("S -> S 'a'"), status=1).stderr


@pytest.mark.parametrize("name", ["columns.gr", "semicolon.pcfg"])
def test_weights_in_other_places(run, name):
    (line,) = run("parse", FAULTS / name, stdin="glim florps").stdout.splitlines()
    assert tree(line).words() == ["glim", "florps"]
    assert "NOPARSE" not in line


def test_digits_may_be_words(run):
    for sentence in run("generate", FAULTS / "binary.cfg").stdout.splitlines():
        half = len(sentence.split()) // 2
        assert sentence.split() == ["0"] * half + ["1"] * half
        assert half


@pytest.mark.parametrize(
    "text",
    [
        "1.0  S  -> NP VP\n1.0  NP  -> dogs\n1.0  VP  -> bark",
        'S -> NP VP ; 1.0\nNP -> "dogs" ; 1.0\nVP -> "bark" ; 1.0',
    ],
)
def test_arrows_and_quotes_are_no_words(run, file, text):
    assert run("generate", file(text, "g.pcfg"), "-n", 1).stdout == "dogs bark\n"
