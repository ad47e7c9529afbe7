"""Prefix probabilities, expected counts and re-estimation, against enumeration."""

import csv
import json
import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import islice, pairwise, product

import nltk
import numpy as np
import pytest
from helpers import REPOSITORY, SAMPLE
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import workbench
from workbench.models.grammar.shared.cfg import Cfg, Rule, Word
from workbench.models.grammar.written.model import CfgModel
from workbench.models.grammar.written.reader import read_grammar
from workbench.models.grammar.written.reestimation import expected_counts, rounds
from workbench.models.grammar.written.writer import written_text
from workbench.models.interface import Search
from workbench.trees.sentence import GivenBracket, Sentence

EXAMPLES = REPOSITORY / "docs/grammars"
ATTACHMENT = EXAMPLES / "attachment.pcfg"
SEARCH = Search(jobs=1)
STRINGS = ["".join(each) for length in (1, 2, 3) for each in product("ab", repeat=length)]


@st.composite
def grammars(draw, shortest=0):
    """They have left recursion, unary cycles and empty rules, and often lose mass."""
    parts = st.lists(st.sampled_from([*"SAB", *map(Word, "ab")]), min_size=shortest, max_size=3)
    rules = []
    for symbol in "SAB":
        expansions = draw(st.lists(parts.map(tuple), min_size=1, max_size=3))
        expansions.append((Word(draw(st.sampled_from("ab"))),))
        rules += [Rule(symbol, each, draw(st.integers(1, 5))) for each in expansions]
    return Cfg("g", "S", [], True).with_rules(rules).normalized()


def enumerated(grammar, longest):
    """The weight of each string, cut off after `longest` words, over all trees by their height."""
    strings = {symbol: {} for symbol in grammar.symbols}
    for _ in range(400):
        higher = {symbol: defaultdict(float) for symbol in grammar.symbols}
        for rule in grammar.rules:
            sofar = {"": rule.probability}
            for part in rule.parts:
                endings = {part.text: 1} if isinstance(part, Word) else strings[part]
                longer = defaultdict(float)
                for (start, first), (end, second) in product(sofar.items(), endings.items()):
                    longer[(start + end)[:longest]] += first * second
                sofar = longer
            for string, weight in sofar.items():
                higher[rule.symbol][string] += weight
        lower, strings = strings, higher
        pairs = [(w, lower[s].get(key, 0)) for s in higher for key, w in higher[s].items()]
        if all(abs(new - old) <= 1e-11 * abs(new) for new, old in pairs):
            return strings["S"]
    return assume(False)  # it is on the edge of losing mass, where this takes for ever


@settings(max_examples=40)
@given(grammars())
def test_prefix_probabilities_equal_enumeration(grammar):
    weights = enumerated(grammar, 4)
    model = CfgModel(grammar).language_model()
    strings = ["", *STRINGS]
    found = model.surprisals([Sentence(list(each)) for each in strings], SEARCH)
    for string, bits in zip(strings, found, strict=True):
        prefixes = [
            sum(weight for each, weight in weights.items() if each.startswith(string[:end]))
            for end in range(1, len(string) + 1)
        ]
        expected = [*prefixes, weights[string]]
        assert np.nan_to_num(2 ** -np.cumsum(bits)) == pytest.approx(expected, rel=1e-7, abs=0)


@settings(max_examples=25)
@given(grammars(), st.sampled_from(STRINGS))
def test_expected_counts_equal_enumeration(grammar, string):
    """With a rule's weight times 1 + iε, a tree's imaginary part counts the rule's uses."""
    probability = enumerated(grammar, len(string) + 1)[string]
    assume(probability)
    found = expected_counts(grammar, [Sentence(list(string))], SEARCH)
    assert found.log_likelihood == pytest.approx(math.log(probability), abs=1e-7)
    for index, rule in enumerate(grammar.rules):
        rules = list(grammar.rules)
        rules[index] = rule._replace(probability=rule.probability * (1 + 1e-20j))
        marked = enumerated(replace(grammar, rules=rules), len(string) + 1)[string]
        assert found.counts[index] == pytest.approx(marked.imag * 1e20 / probability, abs=1e-6)


def spans(tree, start=0):
    yield start, start + len(tree.leaves())
    for child in tree:
        if isinstance(child, nltk.Tree):
            yield from spans(child, start)
        start += len(child.leaves()) if isinstance(child, nltk.Tree) else 1


@pytest.mark.parametrize("bracket", [(0, 2), (1, 3), (1, 4), (2, 5), (0, 5)])
def test_only_the_trees_that_cross_no_bracket_are_counted(bracket):
    text = "S -> S S [.2] | S A S [.1] | A [.3] | 'a' [.4]\nA -> 'a' S [.3] | 'a' [.7]"
    reference = nltk.PCFG.fromstring(text)
    weights = {(rule.lhs(), rule.rhs()): rule.prob() for rule in reference.productions()}
    first, stop = bracket
    counts = Counter()
    total = 0
    for tree in nltk.ChartParser(reference).parse("aaaaa"):
        if not any(s < first < e < stop or first < s < stop < e for s, e in spans(tree)):
            used = [(rule.lhs(), rule.rhs()) for rule in tree.productions()]
            total += (weight := math.prod(map(weights.get, used)))
            counts.update({rule: weight * count for rule, count in Counter(used).items()})
    sentence = Sentence(list("aaaaa"), brackets=[GivenBracket("?", first, stop)])
    found = expected_counts(read_grammar(text, "g"), [sentence], SEARCH)
    assert found.log_likelihood == pytest.approx(math.log(total))
    assert found.counts == pytest.approx([counts[rule] / total for rule in weights])


@settings(max_examples=40)
@given(grammars())
def test_the_likelihood_never_falls_and_each_grammar_reads_back(grammar):
    found = list(islice(rounds(grammar, [Sentence(list(each)) for each in STRINGS], SEARCH), 6))
    for earlier, later in pairwise(found):
        assert later.log_likelihood >= earlier.log_likelihood - 1e-9
        assert later.failures.keys() == earlier.failures.keys()
    last = found[-1].grammar
    again = read_grammar(written_text(last), "g")
    assert {rule[:2]: rule.probability for rule in again.rules} == pytest.approx(
        {rule[:2]: rule.probability for rule in last.rules}
    )


def test_a_grammars_weights_are_recovered_from_its_own_samples():
    grammar = workbench.load(ATTACHMENT)
    samples = [tree.leaves() for tree in grammar.generate(1500, max_length=200)]
    result = workbench.reestimate(grammar, samples, seed=3)
    expected = grammar.rules().probability.tolist()
    assert result.grammar.rules().probability.tolist() == pytest.approx(expected, abs=0.03)
    assert result.rounds.log_likelihood.is_monotonic_increasing


def test_reestimate_counts_failures_and_writes_a_grammar_for_other_commands(run, file, tmp_path):
    text = file("we saw (? the owl with a torch)\n\nwe saw\nwe saw the gnu\n", "text")
    learned = tmp_path / "learned.pcfg"
    result = run("reestimate", ATTACHMENT, text, "--input", "partial", "-o", learned, "--json")
    assert json.loads(result.stdout)["rounds"][-1]["unparsed"] == 2
    assert "text:3: no parse" in result.stderr and "word 4, 'gnu'" in result.stderr
    assert "VP -> VP PP [0.0]" in learned.read_text()
    assert "(NP (NP" in run("parse", learned, stdin="we saw the owl with a torch").stdout
    printed = run("reestimate", ATTACHMENT, text, "--input", "partial").stdout
    assert printed.startswith(learned.read_text())
    assert run("grammar", file(printed), "--export", "text").stdout == learned.read_text()


def test_threads_change_no_weight(run, file):
    text = file(run("generate", ATTACHMENT, "-n", 600).stdout)
    command = ["reestimate", ATTACHMENT, text, "--seed", 1, "--rounds", 2, "--jobs"]
    assert run(*command, 1).stdout == run(*command, 2).stdout


def surprisals(run, model, text, *flags):
    result = run("surprisal", model, "--json", *flags, stdin=text)
    return [json.loads(line) for line in result.stdout.splitlines()], " ".join(
        result.stderr.split()
    )


@pytest.mark.parametrize(
    "variant",
    [
        "v=2,h=1",
        "h=1,add-functions",
        pytest.param("latent=2,iterations=3,merge-iterations=1", marks=pytest.mark.slow),
        pytest.param("latent=1,iterations=3,merge-iterations=1,product=2", marks=pytest.mark.slow),
    ],
)
def test_surprisals_add_up_to_the_exact_log_probability(run, tmp_path, variant):
    model = tmp_path / "model"
    run("extract", SAMPLE / "train", "--variant", variant, "-o", model)
    text = "She saw the man with the zorbs .\nThe dog barked .\n"
    found, said = surprisals(run, model, text)
    parses = run("parse", model, "--json", "--exact", stdin=text).stdout.splitlines()
    for record, parse in zip(found, map(json.loads, parses), strict=True):
        nats = sum(record["surprisals"]) * math.log(2)
        assert nats == pytest.approx(-parse["sentence_log_probability"], abs=1e-3)
    assert found[0]["unknown"][6] and not found[0]["unknown"][2]
    assert "priced like a word seen once" in said


def test_a_long_sentence_does_not_underflow(run, file):
    """Over the same words, the unpredicted B outweighs A by more than a float's range."""
    rules = "S -> A [.5] | 'b' B [.5]\nA -> 'a' A [1e-5] | 'a' [.99999]\nB -> 'a' B [.9] | 'a' [.1]"
    (found,), _ = surprisals(run, file(rules), "a " * 600)
    expected = [1, *[-math.log2(1e-5)] * 599, -math.log2(0.99999)]
    assert found["surprisals"] == pytest.approx(expected)


def test_lost_mass_is_warned_of_and_infinite_mass_refused(run, file):
    (found,), said = surprisals(run, file("S -> S S [.8] | 'a' [.2]"), "a")
    assert found["surprisals"] == pytest.approx([2, math.log2(1.25)])
    assert "only 0.25 of the probability" in said
    assert "probability" not in surprisals(run, file("S -> S S [.5] | 'a' [.5]"), "a")[1]
    heavy = file("S -> S S [.9] | 'a' [.9]")
    assert "infinity" in run("surprisal", heavy, stdin="a", status=1).stderr


def test_the_impossible_word_is_named_and_every_word_has_a_row(run):
    text = "we saw owl the\n\nwe =gnu\n"
    (first, blank, last), said = surprisals(run, ATTACHMENT, text)
    assert [bits is None for bits in first["surprisals"]] == [False, False, True, True, True]
    assert ":1: impossible from word 3, 'owl'" in said
    assert (blank["words"], last["unknown"]) == ([], [False, True])
    rows = list(csv.reader(run("surprisal", ATTACHMENT, "--csv", stdin=text).stdout.splitlines()))
    assert rows[0] == ["sentence", "position", "word", "surprisal", "unknown", "item"]
    assert rows[-2:] == [
        ["3", "2", "'=gnu", "inf", "True", "2"],
        ["3", "3", "</s>", "", "False", "3"],
    ]
    assert len(workbench.surprisal(ATTACHMENT, text.splitlines())) == len(rows) - 1


def test_the_memory_budget_refuses_only_the_long_sentence(run):
    text = "we saw the owl" + " in a barn" * 20 + "\nwe saw the owl\n"
    (long, short), _ = surprisals(run, ATTACHMENT, text, "--memory", 1e-4)
    assert "budget" in long["failure"] and short["failure"] is None


def test_other_kinds_refuse_in_a_line(run, tmp_path):
    run("extract", SAMPLE / "train", "--variant", "right-branching", "-o", tmp_path / "model")
    (line,) = run("surprisal", tmp_path / "model", stdin="a", status=1).stderr.splitlines()
    assert "gives no prefix probabilities" in line


def test_the_charts_sums_are_those_of_all_the_parses(run):
    words = "we saw the owl with a torch in the barn"
    shown = run("chart", ATTACHMENT, words, "--inside-outside", "--json").stdout
    entries = json.loads(shown)["entries"]
    text = ATTACHMENT.read_text()
    parses = list(nltk.InsideChartParser(nltk.PCFG.fromstring(text)).parse(words.split()))
    total = sum(tree.prob() for tree in parses)
    for entry in entries:
        span = entry["start"], entry["end"]
        having = sum(
            tree.prob()
            for tree in parses
            for node, own in zip(tree.subtrees(), spans(tree), strict=True)
            if (node.label(), own) == (entry["symbol"], span)
        )
        assert entry["posterior"] == pytest.approx(having / total)
        assert (entry["log_outside"] is None) == (not having)
        below = nltk.PCFG(
            nltk.Nonterminal(entry["symbol"]), nltk.PCFG.fromstring(text).productions()
        )
        trees = nltk.InsideChartParser(below).parse(words.split()[slice(*span)])
        assert math.exp(entry["log_inside"]) == pytest.approx(sum(tree.prob() for tree in trees))
        if having:
            assert math.exp(entry["log_inside"] + entry["log_outside"]) == pytest.approx(having)


def test_without_smoothing_a_parse_has_the_product_of_the_listed_frequencies(run, file, tmp_path):
    trees = file(
        "(S (NP (D the) (N dog)) (VP (V saw) (NP (N dogs))))\n(S (NP (N saw)) (VP (V cut)))"
    )
    model = tmp_path / "model"
    run("extract", trees, "--variant", "plain,smoothing=none", "-o", model)
    result = run("parse", model, "--json", "--exact", stdin="the saw cut\nthe gnu cut\n")
    known, unknown = map(json.loads, result.stdout.splitlines())
    by_hand = 1 / 3 * 1 / 3 * 1 / 2 * 1 / 2  # NP → D N, N → saw, VP → V, V → cut
    assert math.exp(known["log_probability"]) == pytest.approx(by_hand)
    assert "NOPARSE" in unknown["tree"] and "no training tree has 'gnu'" in result.stderr
    (found,), _ = surprisals(run, model, "the saw cut")
    assert 2 ** -sum(found["surprisals"]) == pytest.approx(by_hand)


def test_a_blank_line_is_a_sentence_to_a_grammar_that_has_the_empty_one():
    grammar, _ = workbench.reestimate("S -> 'a' S | ε", ["", "", "", "a"])
    assert grammar.rules().probability.tolist() == pytest.approx([0.2, 0.8])


@pytest.mark.parametrize("to_a_file", [True, False])
def test_a_treebank_grammar_stays_one_and_its_helpers_may_cross(run, file, tmp_path, to_a_file):
    tree = "(ROOT (S (A a) (B b) (C c) (. .)))\n"
    model, learned = tmp_path / "model", tmp_path / "learned"
    run("extract", file(tree + "(S (A x))"), "--variant", "v=2,h=1", "-o", model)
    text = file("(? a b) c .\na (? b c) .\na b (? c .)\n", "text")
    command = ["reestimate", model, text, "--input", "partial"]
    result = run(*command, *["-o", learned] * to_a_file)
    if not to_a_file:
        learned.write_text(result.stdout)
    assert "no parse" not in result.stderr
    assert run("parse", learned, "--input", "text", stdin="a b c.").stdout == tree
    (found,), _ = surprisals(run, learned, "a b c .")
    assert sum(found["surprisals"]) == pytest.approx(0, abs=1e-5)


def test_items_are_what_stands_between_spaces(model_file):
    found = workbench.surprisal(model_file, ["She didn't go."], input="text")
    assert found["item"].tolist() == [1, 2, 2, 3, 3, 4]
    trees = workbench.read_trees(SAMPLE / "dev")[:2]
    assert workbench.surprisal(model_file, trees).word.tolist()[:3] == trees[0].leaves()[:3]


def test_no_value_depends_on_later_words_when_unlikely_tags_are_needed(run, file, tmp_path):
    trees = "(S (A a) (B b))\n" * 3000 + "(S (A a) (C c) (D d))\n(S (C e) (B f))"
    run("extract", file(trees), "--variant", "plain", "-o", tmp_path / "model")
    (usual, odd), _ = surprisals(run, tmp_path / "model", "a b\na b d\n")
    assert odd["surprisals"][:2] == usual["surprisals"][:2] and odd["failure"] is None
    chart = json.loads(run("chart", tmp_path / "model", "a b d", "--json").stdout)
    assert any(entry["in_best_parse"] for entry in chart["entries"])
