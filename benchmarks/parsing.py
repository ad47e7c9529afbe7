"""Exact parsing beside the textbook numba loop and NLTK's ViterbiParser: one grammar, one run.

python benchmarks/parsing.py TREEBANK [--variant v=2,h=2]
"""

import argparse
import math
import time
from collections.abc import Callable
from dataclasses import replace
from statistics import median

import nltk
from textbook import TextbookParser

from workbench.chart.rules import NO_CHILD
from workbench.corpora.parts import treebank_parts
from workbench.corpora.read_options import ReadOptions
from workbench.formats.writing import one_line
from workbench.models.grammar.pcfg.model import Pcfg
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel, train
from workbench.models.training_data import TrainingData
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

ROUNDS = 5
TEXTBOOK_SHARE = 10  # each round gives the slow loop a different tenth of the sentences


def seconds(work: Callable[..., object], *arguments: object) -> tuple[float, float]:
    """CPU time and wall time."""
    cpu, wall = time.process_time(), time.perf_counter()
    work(*arguments)
    return time.process_time() - cpu, time.perf_counter() - wall


def fresh_parser(trained: TrainedModel, jobs: int) -> Predictor:
    """A parser whose lexicon has looked up no word yet."""
    fresh = Pcfg(trained.model.counts, trained.model.transform)
    return Predictor(replace(trained, model=fresh), Search(jobs=jobs))


def parse_and_write(parser: Predictor, sentences: list[Sentence]) -> list[str]:
    return [one_line(parse.tree) for parse in parser.predict(sentences)]


def nltk_parser(model: Pcfg, sentence: Sentence) -> nltk.ViterbiParser:
    """The same rules and word scores, over word positions. No word's scores need sum to 1."""
    symbol = nltk.Nonterminal
    rules = [
        nltk.ProbabilisticProduction(
            symbol(parent),
            [symbol(child) for child in children if child != NO_CHILD],
            prob=math.exp(weight),
        )
        for parent, *children, weight in zip(
            *(column.tolist() for column in model.counts.relative_frequencies()), strict=True
        )
    ]
    for position, (tags, weights) in enumerate(model.grammar.word_tags([sentence])[0]):
        rules += [
            nltk.ProbabilisticProduction(symbol(tag), [str(position)], prob=math.exp(weight))
            for tag, weight in zip(tags.tolist(), weights.tolist(), strict=True)
        ]
    return nltk.ViterbiParser(
        nltk.CFG(symbol(0), rules, calculate_leftcorners=False), max_time=None
    )


def compare_with_nltk(model: TrainedModel, sentences: list[Sentence], length: int) -> None:
    alike = [sentence for sentence in sentences if len(sentence.words) == length]
    ours = len(alike) / seconds(parse_and_write, fresh_parser(model, 1), alike)[0]
    parser, started = nltk_parser(model.model, alike[0]), time.process_time()
    tree = next(parser.parse([str(position) for position in range(length)]))
    theirs = 1 / (time.process_time() - started)
    expected = next(fresh_parser(model, 1).predict(alike[:1])).log_probability
    assert math.isclose(math.log(tree.prob()), expected, rel_tol=1e-5)
    print(
        f"at {length} words: workbench {ours:,.0f}, NLTK {theirs:.3f}: {ours / theirs:,.0f} times"
    )


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("--variant", default="v=2,h=2")
    arguments = options.parse_args()
    split = treebank_parts(arguments.treebank, None, ReadOptions())
    model = train(parse_variant(arguments.variant), TrainingData(split.train, default_head_rules()))
    sentences = [s for s in map(Sentence.of_tree, split.test.trees) if 0 < len(s.words) <= 40]
    textbook = TextbookParser(model.model)
    for sentence, parse in zip(
        sentences[:20], fresh_parser(model, 1).predict(sentences), strict=False
    ):
        assert math.isclose(textbook.best_score(sentence), parse.log_probability, rel_tol=1e-5)

    slow, fast, scaling = [], [], []
    for round_number in range(ROUNDS):
        some = sentences[round_number::TEXTBOOK_SHARE]
        slow.append(len(some) / seconds(list, map(textbook.best_score, some))[0])
        cpu, wall = seconds(parse_and_write, fresh_parser(model, 1), sentences)
        fast.append(len(sentences) / cpu)
        scaling.append(wall / seconds(parse_and_write, fresh_parser(model, 2), sentences)[1])
    ratios = [ours / theirs for ours, theirs in zip(fast, slow, strict=True)]
    print(f"{arguments.variant}, {len(sentences):,} sentences; medians of {ROUNDS} rounds")
    print(f"textbook loop, chart only: {median(slow):.1f} sentences a CPU second")
    print(f"workbench, with lexicon, trees and writing: {median(fast):,.0f}")
    print(f"ratio: {median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f})")
    print(f"two threads against one, wall time: {median(scaling):.2f}")
    compare_with_nltk(model, sentences, 10)


if __name__ == "__main__":
    main()
