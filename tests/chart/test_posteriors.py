"""Inside-outside, the decoders and k-best lists, against enumeration."""

import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from grammars import all_derivations, random_grammar

from workbench.chart.memory import ChartMemory
from workbench.chart.rules import NO_CHILD, Rules
from workbench.formats.writing import one_line
from workbench.models.grammar.shared.search import GrammarSearch
from workbench.models.interface import NoParse, Search
from workbench.scoring.brackets.spans import spans
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Label, Mark, Partial

# Annotated symbols that share categories, so that different derivations give the same tree.
LABELS = [
    Label("ROOT"),
    Label("A"),
    Label("A", marks=(Mark("x", ("x",)),)),
    Label("A", partial=Partial()),
    Label("B"),
    Label("T"),
    Label("T", marks=(Mark("x", ("x",)),)),
]


def parse(rules, context, words, labels=LABELS, **search):
    searcher = GrammarSearch(
        labels, rules, np.ones(len(labels)), context, lambda some, _: [words] * len(some), True
    )
    sentence = Sentence(["w"] * len(words))
    search = Search(**{"decode": "viterbi", "exact": True, **search})
    (found,) = searcher.parse_batch([sentence], search, ChartMemory(3 * 10**9))
    return None if isinstance(found, NoParse) else found


def cases(count=60):
    """Grammars without unary cycles, so that enumeration is complete; and the derivations."""
    for seed in range(count):
        rules, context, words = random_grammar(seed, 2 + seed % 3, 7, 2, unary_cycles=False)
        if derivations := all_derivations(rules, words):
            yield (rules, context, words), derivations


def nodes(tree):
    yield tree
    for child in tree[3]:
        yield from nodes(child)


def text(tree):
    label, inside = LABELS[tree[0]], " ".join(map(text, tree[3])) or "w"
    return inside if label.partial else f"({label.category} {inside})"


def bracket_counts(derivations):
    total, counts = sum(math.exp(score) for score, _ in derivations), Counter()
    for score, tree in derivations:
        for symbol, start, end, children in list(nodes(tree))[1:]:
            if children and not LABELS[symbol].partial:
                counts[LABELS[symbol].category, start, end] += math.exp(score) / total
    return counts


def test_the_cases_are_ambiguous():
    assert sum(len({text(t) for _, t in found}) < len(found) > 5 for _, found in cases()) > 15


@pytest.mark.parametrize("exact", [True, False])
def test_sentence_probability_and_confidences(exact):
    for grammar, derivations in cases():
        found = parse(*grammar, details=True, exact=exact)
        tolerance = 1e-5 if exact else 1e-2
        total = math.log(sum(math.exp(score) for score, _ in derivations))
        assert found.sentence_log_probability == pytest.approx(total, abs=tolerance)
        expected = bracket_counts(derivations)
        for bracket in expected.keys() | found.confidences.keys():
            confidence = found.confidences.get(bracket, 0)
            assert confidence == pytest.approx(min(expected[bracket], 1), abs=tolerance)


def test_kbest_lists_have_each_tree_once_with_its_best_derivation():
    for grammar, derivations in cases():
        best = {text(tree): score for score, tree in sorted(derivations)}
        first = parse(*grammar, kbest=25)
        listed = [first, *first.runners_up]
        assert len({one_line(each.tree) for each in listed}) == len(listed)
        scores = [each.log_probability for each in listed]
        assert scores == pytest.approx(sorted(best.values(), reverse=True)[:25], abs=1e-4)
        assert scores == pytest.approx([best[one_line(each.tree)] for each in listed], abs=1e-4)


def coarse_rules(tree):
    def name(node):
        return LABELS[node[0]].category, bool(LABELS[node[0]].partial), *node[1:3]

    return tuple((name(node), *map(name, node[3])) for node in nodes(tree))


def test_max_rule_takes_the_greatest_product_of_rule_posteriors():
    for grammar, derivations in cases():
        total, posteriors = sum(math.exp(s) for s, _ in derivations), Counter()
        of_coarse_tree = defaultdict(float)
        for score, tree in derivations:
            of_coarse_tree[text(tree), coarse_rules(tree)] += math.exp(score)
            for rule in coarse_rules(tree):
                posteriors[rule] += math.exp(score) / total
        products = {key: math.prod(min(posteriors[r], 1) for r in key[1]) for key in of_coarse_tree}
        for details in (False, True):
            found = parse(*grammar, decode="max-rule", details=details)
            chosen = max(
                (key for key in products if key[0] == one_line(found.tree)), key=products.get
            )
            assert products[chosen] == pytest.approx(max(products.values()), rel=1e-4)
        assert found.log_probability == pytest.approx(math.log(of_coarse_tree[chosen]), abs=1e-4)


def test_max_brackets_beats_every_tree_on_expected_brackets():
    from workbench.models.grammar.shared.posteriors import LEAST_CONFIDENCE

    for grammar, derivations in cases():
        counts = bracket_counts(derivations)
        tree = parse(*grammar, decode="max-brackets").tree
        chosen = {(node.label.category, start, end) for node, start, end in spans(tree)[1][1:]}
        rivals = [bracket_counts([derivation]) for derivation in derivations]
        gains = [sum(counts[b] - LEAST_CONFIDENCE for b in each) for each in (chosen, *rivals)]
        assert gains[0] >= max(gains) - 1e-5 and len(tree.words()) == len(grammar[2])


def grammar_of(rows, length, word_probability=1.0):
    """Symbol 3 is the one tag."""
    parent, left, right, probability = map(np.array, zip(*rows, strict=True))
    word = np.array([3]), np.log([word_probability]).astype(np.float32)
    labels = [Label(name) for name in ("ROOT", "A", "B", "T")]
    return (
        Rules(parent, left, right, np.log(probability)),
        np.array([0, 0, 0, 1]),
        [word] * length,
        labels,
    )


CYCLE = [(0, 1, NO_CHILD, 1), (1, 2, NO_CHILD, 0.5), (1, 3, 3, 0.1), (2, 1, NO_CHILD, 0.8)]


@pytest.mark.parametrize("exact", [True, False])
def test_unary_cycles_are_summed_exactly(exact):
    found = parse(*grammar_of(CYCLE, 2), details=True, exact=exact)
    assert found.sentence_log_probability == pytest.approx(math.log(0.1 / (1 - 0.4)), abs=1e-6)
    assert found.confidences["B", 0, 2] == pytest.approx(0.4 / (1 - 0.4), abs=1e-6)


def test_random_unary_cycles_equal_the_matrix_inverse():
    for seed in range(40):
        rules, context, words = random_grammar(seed, 1, 7, 2)
        unary, matrix, scores = rules.where(rules.right == NO_CHILD), np.eye(7), np.zeros(7)
        matrix[unary.parent, unary.left] -= np.exp(unary.weight)
        scores[words[0][0]] = np.exp(words[0][1])
        found = parse(rules, context, words, details=True)
        probability = math.exp(found.sentence_log_probability) if found else 0
        assert probability == pytest.approx(np.linalg.solve(matrix, scores)[0], abs=1e-7, rel=1e-5)


def test_kbest_goes_round_a_cycle():
    first = parse(*grammar_of(CYCLE, 2), kbest=4)
    scores = [math.exp(each.log_probability) for each in (first, *first.runners_up)]
    assert scores == pytest.approx([0.1 * 0.4**laps for laps in range(4)], rel=1e-5)


@pytest.mark.parametrize("exact", [True, False])
def test_500_words_do_not_underflow(exact):
    rows = [(0, 1, NO_CHILD, 1), (1, 3, 1, 0.01), (1, 3, NO_CHILD, 0.5)]
    found = parse(*grammar_of(rows, 500, 1e-9), decode="max-rule", details=True, exact=exact)
    expected = 499 * math.log(0.01) + math.log(0.5) + 500 * math.log(1e-9)
    assert found.sentence_log_probability == pytest.approx(expected, rel=1e-6)
    assert found.confidences["A", 250, 500] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("threshold", [1e-12, 2.0])
@pytest.mark.parametrize("mirrored", [False, True])
def test_mild_pruning_changes_nothing_and_a_failed_parse_is_retried(
    monkeypatch, threshold, mirrored
):
    monkeypatch.setattr("workbench.models.grammar.shared.search.VITERBI_PRUNING", threshold)
    for seed in range(12):
        rules, context, words = random_grammar(seed, 5 * seed + 1, 7, 2)
        grammar = rules.mirrored() if mirrored else rules, context, words
        pruned, exact = parse(*grammar, exact=False), parse(*grammar)
        assert (pruned and pruned.log_probability) == (exact and exact.log_probability)


def test_harsh_pruning_does_prune(monkeypatch):
    monkeypatch.setattr("workbench.models.grammar.shared.search.VITERBI_PRUNING", 0.05)
    grammars = [random_grammar(seed, 9, 7, 2) for seed in range(40)]
    losses = [
        parse(*g).log_probability - parse(*g, exact=False).log_probability
        for g in grammars
        if parse(*g)
    ]
    assert min(losses) == 0 < max(losses)
