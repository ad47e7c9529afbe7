import json
import math
from functools import cache
from itertools import product

import numpy as np
import pytest
from helpers import SAMPLE, STORED, all_tags, predict, train, tree

from workbench.corpora.loading import read_corpus
from workbench.formats.writing import one_line
from workbench.models.grammar.collins import features as event
from workbench.models.grammar.collins.events import distributions, longest_chain
from workbench.models.grammar.collins.phrases import HeadedPhrase
from workbench.models.grammar.collins.smoothing import probability
from workbench.models.model_file import load_model, save_model
from workbench.transforms.notation import symbol_text
from workbench.trees.sentence import Sentence
from workbench.trees.tree import ROOT

TOY = """
(S (NP (NN fish)) (VP (VB swim)))
(S (NP (NN time) (NN flies)) (VP (VB like) (NP (NN fish))))
(S (NP (NN time)) (VP (VB flies) (NP-TMP (NN time))))
(S (VP (VB time) (NP (NN flies))))
(S (NP (NP (NN fish)) (VP (VB like))) (VP (VB fish) (S (VP (VB swim)))))
(NP (NN fish) (NN fish) (NN time))
"""


@cache
def sample_model(variant="collins"):
    return train(
        "".join(path.read_text("utf-8") for path in sorted((SAMPLE / "train").iterdir())), variant
    )


def parse(model, text, **search):
    return predict(model, [Sentence(text.split())], **search)[0]


def score(model, phrase):
    return sum(each.weight for each in model.model.events_of(phrase))


def shown(phrase):
    label = symbol_text(phrase.label) + "-C" * phrase.is_complement
    return f"({label} {' '.join(map(shown, phrase.children))})" if phrase.children else phrase.word


def test_base_nps_and_complements_are_marked():
    model = train(TOY, "collins").model
    subject = "(NP-SBJ (NP (NN b)) (PP (IN c) (NP (NN d))))"
    text = f"(S (NP-TMP (NN a)) {subject} (VP (VB e) (S (VP (VB f)))))"
    assert shown(next(model.phrases([tree(text)]))) == (
        "(ROOT (S (NP (NP~base a)) (NP-C (NP~base b) (PP c (NP-C (NP~base d))))"
        " (VP e (S~gapped-C (VP f)))))"
    )


@pytest.mark.parametrize("variant", ["collins", "collins,previous-modifier,no-bilexical"])
def test_each_distribution_sums_to_1_in_seen_and_unseen_contexts(variant):
    model = sample_model(variant).model
    tables, counted = model.estimator, model.counted_events
    rows, words = counted.table[:, :-1], list(counted.coder.words)
    for number, distribution in enumerate(distributions(model.transform.settings)[:6]):
        kind = number - distribution.has_base
        seen = rows[
            (rows[:, event.KIND] == kind) & (rows[:, event.CHILD_WORD] >= distribution.has_base)
        ]
        for index, row in enumerate(seen[:: len(seen) // 6].copy()):
            row[event.WORD] *= index % 2
            outcomes = np.unique(seen[:, distribution.outcome], axis=0)
            base = [0.0] * len(outcomes)
            if distribution.has_base:  # word 0 is the unknown one, and has the rest of the base
                outcomes, tag = np.arange(len(words))[:, None], row[event.CHILD_TAG]
                scores = (
                    dict(zip(*all_tags(tables.lexicon, word), strict=True)) for word in words[1:]
                )
                base = [math.exp(of.get(tag, -math.inf)) for of in scores]
                assert 0.3 < sum(base) < 1 + 1e-6
                base.insert(0, max(0, 1 - sum(base)))
            total = 0
            for outcome, share in zip(outcomes, base, strict=True):
                row[distribution.outcome] = outcome
                total += probability(tables.grammar.estimates, number, row, share)
            assert total == pytest.approx(1, abs=1e-6)


def all_phrases(model, words):
    """Every derivation of ROOT whose parts have some probability, by plain enumeration."""
    counted = model.counted_events
    labels, vocabulary = model.estimator.labels, counted.coder
    parents = [
        labels[n]
        for n in np.unique(counted.table[counted.table[:, 0] == event.HEAD_CHILD, event.PARENT])
    ]

    def is_possible(phrase):
        rows = vocabulary.rows(phrase)[1:]
        return all(
            probability(model.estimator.grammar.estimates, r[0], np.array(r), 0.0)
            for r in rows[::-1]
        )

    def over(children):
        for parent, head in product(parents, range(len(children))):
            for flags in product([False, True], repeat=len(children)):
                marked = [
                    child._replace(is_complement=flag)
                    for child, flag in zip(children, flags, strict=True)
                ]
                phrase = HeadedPhrase(parent, children[head].tag, children[head].word, marked, head)
                if not flags[head] and is_possible(phrase):
                    yield phrase

    def sequences(start, end):
        for split in range(start + 1, end):
            for first, rest in product(
                phrases(start, split), [*([p] for p in phrases(split, end)), *sequences(split, end)]
            ):
                yield [first, *rest]

    @cache
    def phrases(start, end):
        tags = [labels[tag] for tag in all_tags(model.estimator.lexicon, words[start]).symbols]
        found = [HeadedPhrase(tag, tag, words[start]) for tag in tags] if end == start + 1 else []
        found += [phrase for children in sequences(start, end) for phrase in over(children)]
        layer = found
        for _ in range(counted.longest_unary_chain):
            layer = [phrase for child in layer for phrase in over([child])]
            found = found + layer
        return found

    return [phrase for phrase in phrases(0, len(words)) if phrase.label == ROOT]


@pytest.mark.slow
@pytest.mark.parametrize(
    "variant", ["collins", "collins,no-subcat,no-base-np,previous-modifier", "collins,no-distance"]
)
@pytest.mark.parametrize("text", ["time flies", "fish like time", "time wombats fish"])
def test_unpruned_search_equals_enumeration(variant, text):
    model = train(TOY, variant)
    scores = sorted(score(model, phrase) for phrase in all_phrases(model.model, text.split()))
    found = parse(model, text, exact=True, details=True, kbest=3)
    assert sum(each > -math.inf for each in scores) > 2
    assert found.log_probability == pytest.approx(scores[-1], abs=1e-6)
    assert found.sentence_log_probability == pytest.approx(np.logaddexp.reduce(scores), abs=1e-6)
    assert longest_chain(found.derivation)[1] <= model.model.counted_events.longest_unary_chain
    for each in (found, *found.runners_up):
        assert each.log_probability == pytest.approx(score(model, each.derivation), abs=1e-6)


@pytest.mark.slow
def test_the_reported_score_is_the_trees_own():
    model = sample_model()
    for gold in read_corpus([SAMPLE / "dev"]).trees[::3]:
        text = " ".join(gold.words())
        found = parse(model, text, kbest=4)
        listed = [found, *found.runners_up]
        assert found.tree.words() == gold.words() and len(
            {one_line(p.tree) for p in listed}
        ) == len(listed)
        assert one_line(found.tree) == one_line(parse(model, text).tree)
        scores = [score(model, each.derivation) for each in listed]
        assert [each.log_probability for each in listed] == pytest.approx(
            sorted(scores)[::-1], abs=1e-6
        )


@pytest.mark.slow
@pytest.mark.parametrize("text", ["She left", "Stop", "The dog barked"])
def test_pruning_leaves_a_small_treebanks_model_its_best_tree(text):
    pruned, exact = parse(sample_model(), text), parse(sample_model(), text, exact=True)
    assert not pruned.failure and one_line(pruned.tree) == one_line(exact.tree)


@pytest.mark.slow
def test_a_chart_that_grows_too_large_gets_a_narrower_beam(monkeypatch):
    from workbench.models.grammar.collins import search

    attempts = []

    def fill(grammar, words, plan, beam, capacity, form, fill=search.fill):
        attempts.append((beam, capacity))
        return fill(grammar, words, plan, beam, capacity, form)

    monkeypatch.setattr(search, "fill", fill)
    monkeypatch.setattr(search, "_LEAST_CAPACITY", 1 << 6)
    monkeypatch.setattr(search, "_MOST_UNASKED", 1 << 8)
    found = parse(sample_model(), "She saw the man with the telescope in the park on Friday .")
    assert not found.failure and not found.remark
    assert [capacity for _, capacity in attempts[:3]] == [64, 256, 256]
    assert all(beam < 4 for beam, capacity in attempts if capacity > 256)


@pytest.mark.slow
def test_head_words_decide_an_attachment():
    verb = "(S (NP (PRP I)) (VP (VBD ate) (NP (NN soup)) (PP (IN with) (NP (NN joy)))))"
    noun = "(S (NP (PRP I)) (VP (VBD saw) (NP (NP (NN cake)) (PP (IN with) (NP (NN joy))))))"
    model = train((verb + noun) * 10, "collins")
    for text in (verb, noun):
        assert one_line(parse(model, " ".join(tree(text).words())).tree) == f"(ROOT {text})"


@pytest.mark.slow
def test_every_command_takes_the_model(run, tmp_path):
    model, line = tmp_path / "model", "She saw the man with the telescope .\n"
    save_model(sample_model(), model)
    assert run("parse", model, stdin=line).stdout.strip() == one_line(
        parse(sample_model(), line).tree
    )
    found = json.loads(run("parse", model, "--json", "--decode", "max-brackets", stdin=line).stdout)
    assert (
        all(0.4 < bracket["confidence"] <= 1 for bracket in found["brackets"]) and found["brackets"]
    )
    assert "VP → right NP-C" in run("grammar", model, "VP").stdout
    explained = json.loads(run("explain", model, SAMPLE / "dev", "--json").stdout)
    number = next(row["sentence"] for row in explained["sentences"] if "prefers" in row["cause"])
    one = json.loads(run("explain", model, SAMPLE / "dev", "--sentence", number, "--json").stdout)
    assert sum(rule["effect"] for rule in one["rules"]) == pytest.approx(one["gap"])
    assert "part of the collins model" in run("ablate", "--variant", "distance", status=2).stderr


@pytest.mark.slow
def test_a_stored_model_of_format_1_opens():
    found = parse(load_model(STORED / "collins-1.model"), "the old dog barked")
    assert one_line(found.tree) == "(ROOT (S (NP (D the) (J old) (N dog)) (VP (V barked))))"
