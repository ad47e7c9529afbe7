"""Usage: python benchmarks/graphs.py TRAIN DEV

Times our Smatch beside the `smatch` package's, on the parser's graphs for DEV.
"""

import io
import sys
import time

import smatch

from workbench.corpora.loading import read_corpus
from workbench.formats.graphs import penman_text
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.trained import train
from workbench.models.training_data import TrainingData
from workbench.scoring.graphs.smatch import match, smatch_of
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant


def timed(work):
    """The time is the median of three rounds."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, sorted(seconds)[1]


def by_the_package(gold, parses):
    files = (io.StringIO("\n\n".join(penman_text(g.root) for g in own)) for own in (parses, gold))
    ((_, _, f1),) = smatch.score_amr_pairs(*files)
    return 100 * f1


def main(train_path, dev_path):
    data = TrainingData(read_corpus([train_path]), default_head_rules())
    gold = read_corpus([dev_path]).trees
    trained = train(parse_variant("amr"), data, jobs=1)
    found = Predictor(trained, Search(jobs=1)).predict(list(map(Sentence.of_tree, gold)))
    parses = [each.tree for each in found]
    ours, our_seconds = timed(lambda: smatch_of(zip(gold, parses, strict=True)))
    theirs, their_seconds = timed(lambda: by_the_package(gold, parses))
    print(f"parser: {ours:.2f} in {our_seconds:.2f} CPU seconds")
    print(f"by the smatch package: {theirs:.2f} in {their_seconds:.2f} CPU seconds")
    print(f"ours is {their_seconds / our_seconds:.0f} times as quick")
    pairs = zip(gold, parses, strict=True)
    best = [match(one.triples(), other.triples(), most_thorough=1000) for one, other in pairs]
    total = sum(each.gold + each.test for each in best)
    print(f"with a thorough search: {200 * sum(each.matched for each in best) / total:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
