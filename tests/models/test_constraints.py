"""Every kind of model keeps the tags, brackets and heads that it is given."""

import random
from functools import cache

import numpy as np
import pytest
from helpers import SAMPLE, needs_torch, predict, train_on, tree
from hypothesis import given, settings
from hypothesis import strategies as st
from test_contract import OF_GRAPHS, QUICK, WITH_NETWORKS, model_of

from workbench.corpora.given import as_constrained
from workbench.corpora.loading import read_corpus
from workbench.formats.partial import from_partial
from workbench.formats.writing import one_line
from workbench.models.arc_factored import eisner, mst
from workbench.models.arc_factored.model import favouring
from workbench.models.interface import Prediction, Search
from workbench.models.neural.span import cky
from workbench.models.neural.span.decoding import SpanDecoder
from workbench.trees.clean import clean
from workbench.trees.constraints import cross, with_constraints
from workbench.trees.dependencies import (
    DependencyTree,
    Token,
    as_dependencies,
    non_projective,
    structure_faults,
)
from workbench.trees.sentence import GivenArc, GivenBracket, Sentence
from workbench.trees.structures import DEPENDENCIES
from workbench.trees.traces import placed_nodes
from workbench.variants.registry import KINDS

EVERY_KIND = [
    pytest.param(kind, marks=[pytest.mark.slow, *([needs_torch] if kind in WITH_NETWORKS else [])])
    for kind in {**KINDS, **QUICK}
    if kind not in OF_GRAPHS
]
NO_SEARCH = ("right-branching", "tagger", "as-phrases")


@cache
def gold():
    return [clean(each) for each in read_corpus([SAMPLE / "dev"]).trees]


def some_brackets(generator, length, labels):
    brackets = []
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(length)
        end = generator.randint(start + 1, length)
        if not any(cross((start, end), other[1:]) for other in brackets):
            brackets.append(GivenBracket(generator.choice(labels), start, end))
    return sorted(brackets, key=lambda each: (each.start, -each.end))


def some_heads(generator, length):
    order = generator.sample(range(1, length + 1), length)
    heads = {word: generator.choice(order[:n]) if n else 0 for n, word in enumerate(order)}
    return [heads[word] for word in range(1, length + 1)]


def some_arcs(generator, length, relations=("",)):
    arcs = enumerate(some_heads(generator, length), 1)
    return [GivenArc(*arc, generator.choice(relations)) for arc in arcs if generator.random() < 0.4]


def has_brackets(parse, brackets):
    own = [(n.label.category, s, e) for n, s, e, *_ in placed_nodes(parse)[1:] if n.children]
    remaining = iter(phrase for phrase in own if phrase[1] < phrase[2])
    return all(
        any((start, end) == each[1:] and name in ("?", each[0]) for each in remaining)
        for name, start, end in brackets
    )


@pytest.mark.parametrize("kind", EVERY_KIND)
@settings(max_examples=25)
@given(st.integers(0, 10**6))
def test_whatever_is_given_is_in_the_parse(kind, seed):
    generator = random.Random(seed)
    model = model_of(kind)
    words = generator.choice(gold()).words()[:9]
    tags = [generator.choice(["", "", "", "NN", "VBD", "DT", "ODD"]) for _ in words]
    sentence = Sentence(words, tags)
    if model.variant.structure == DEPENDENCIES:
        sentence = sentence._replace(arcs=some_arcs(generator, len(words), ["", "odd"]))
    else:
        labels = ["NP", "VP", "S", "?", "ODD"]
        sentence = sentence._replace(brackets=some_brackets(generator, len(words), labels))
    (parse,) = predict(model, [sentence])
    assert parse.tree.words() == words
    assert not parse.failure
    found = [leaf.label.category for leaf in parse.tree.leaves()]
    assert all(found)
    assert [own if tag else "" for own, tag in zip(found, tags, strict=True)] == tags
    assert has_brackets(parse.tree, sentence.brackets)
    for word, head, relation in sentence.arcs:
        assert not structure_faults(parse.tree.tokens)
        assert parse.tree.tokens[word - 1].head == head
        assert relation in ("", parse.tree.tokens[word - 1].relation)


@pytest.mark.parametrize("kind", [each for each in EVERY_KIND if each.values[0] not in NO_SEARCH])
def test_the_search_itself_keeps_true_constraints(kind):
    """Nothing is put in afterwards here, since the model is asked directly."""
    model = model_of(kind)
    kept = []
    for each in gold():
        sentence = Sentence(each.words(), brackets=as_constrained(each).brackets[1::3])
        if model.variant.structure == DEPENDENCIES:
            heads = enumerate((token.head for token in as_dependencies(each).tokens), 1)
            sentence = Sentence(each.words(), arcs=[GivenArc(*arc) for arc in heads][::3])
        decode = next(iter(getattr(model.parser.model, "decoders", ())), "")
        (parse,) = model.parser.model.predict([sentence], Search(decode, jobs=1))
        kept.append(
            isinstance(parse, Prediction) and with_constraints(parse.tree, sentence) is parse.tree
        )
    assert np.mean(kept) > 0.75


@pytest.mark.slow
@pytest.mark.parametrize(("variant", "exact"), [("v=2,h=1", False), ("collins", True)])
def test_a_constrained_list_is_the_free_list_without_the_trees_that_lack_a_bracket(variant, exact):
    model = train_on(read_corpus([SAMPLE / "train"]), variant)
    words = ["the", "dog", "saw", "cats"]
    (free,) = predict(model, [Sentence(words)], kbest=300, exact=exact, decode="viterbi")
    generator = random.Random(0)
    compared = 0
    for _ in range(25):
        brackets = some_brackets(generator, len(words), ["NP", "VP", "S", "?"])
        fitting = [each for each in (free, *free.runners_up) if has_brackets(each.tree, brackets)]
        if fitting:
            sentence = Sentence(words, brackets=brackets)
            count = min(len(fitting), 3)
            (best,) = predict(model, [sentence], kbest=count, exact=exact, decode="viterbi")
            assert [each.log_probability for each in (best, *best.runners_up)] == pytest.approx(
                [each.log_probability for each in fitting[:count]], abs=1e-3
            )
            compared += 1
    assert compared >= 5


@pytest.mark.slow
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_span_decoder_finds_the_best_tree_that_has_the_brackets(seed):
    generator = random.Random(seed)
    length = generator.randint(1, 3)
    scores = np.random.default_rng(seed).normal(size=(cky.span_count(length), 3)).astype("f")
    decoder = SpanDecoder([("A",), ("B",), ("A", "B")])
    free = Sentence(["w"] * length, ["T"] * length)
    every = decoder.predict(scores.copy(), free, Search("viterbi", kbest=10_000))
    brackets = some_brackets(generator, length, "AB?")
    fitting = [each for each in (every, *every.runners_up) if has_brackets(each.tree, brackets)]
    best = decoder.predict(scores.copy(), free._replace(brackets=brackets), Search("viterbi"))
    if fitting:
        assert best.score == pytest.approx(fitting[0].score, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("decoder", [eisner, mst])
@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_the_arc_decoders_find_the_best_tree_that_has_the_arcs(decoder, seed):
    arcs = some_arcs(random.Random(seed), 4)
    scores = np.random.default_rng(seed).normal(size=(5, 5))
    totals = []
    for heads in np.ndindex(5, 5, 5, 5):
        tokens = [Token("w", "T", head, "r") for head in heads]
        is_tree = not structure_faults(tokens) and (decoder is mst or not non_projective(tokens))
        if is_tree and all(heads[arc.word - 1] == arc.head for arc in arcs):
            totals.append(scores[range(1, 5), heads].sum())
    found = decoder.best_heads(favouring(arcs, scores.copy()))
    if totals:
        assert scores[range(1, 5), found].sum() == pytest.approx(max(totals))


@given(st.integers(0, 10**6), st.integers(1, 8))
def test_arcs_that_are_put_in_afterwards_leave_a_tree(seed, length):
    generator = random.Random(seed)
    parse = DependencyTree([Token("w", "T", head, "r") for head in some_heads(generator, length)])
    arcs = some_arcs(generator, length)
    tokens = with_constraints(parse, Sentence(["w"] * length, arcs=arcs)).tokens
    assert not structure_faults(tokens)
    assert all(tokens[arc.word - 1].head == arc.head for arc in arcs)


def test_a_bracket_that_is_put_in_afterwards_takes_only_the_crossing_ones_away():
    parse = tree("(S (NP (A a) (B b)) (VP (C c) (NP (D d))))")
    sentence = Sentence(parse.words(), brackets=[GivenBracket("X", 0, 3)])
    assert one_line(with_constraints(parse, sentence)) == (
        "(ROOT (S (X (NP (A a) (B b)) (C c)) (NP (D d))))"
    )


def test_a_partial_line_has_tags_brackets_and_plain_slashes():
    line = "(NP-SBJ the/DT and/or (NN dog)) (? km/h HIV/AIDS/?) //SYM (NP it)"
    sentence = as_constrained(from_partial(line, {"NN", "DT"}.__contains__))
    assert sentence.words == ["the", "and/or", "dog", "km/h", "HIV/AIDS", "/", "it"]
    assert sentence.tags == ["DT", "", "NN", "", "", "SYM", ""]
    assert sentence.brackets == [("NP", 0, 3), ("?", 3, 5), ("NP", 6, 7)]
