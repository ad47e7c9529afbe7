"""The peak memory of each decoder and kind of model, against the budget of --memory.

Usage: python benchmarks/memory.py TRAINING_TREES [GIGABYTES]

The sentences are of unknown words, which make the largest forests. The peak is the most that numpy,
numba and Python held at once while parsing, beyond what the model holds.
"""

import sys
import tracemalloc

from workbench.corpora.loading import read_corpus
from workbench.models.interface import Search
from workbench.models.model_file import model_from_bytes
from workbench.models.prediction import Predictor
from workbench.models.trained import train
from workbench.models.training_data import TrainingData
from workbench.problems import silenced
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

VARIANTS = ("h=0", "km03", "km03,prune", "collins", "latent=2,product=2")
AMBIGUOUS = b"S -> S S [0.3] | S T [0.2] | 'a' [0.5]\nT -> S S [0.5] | 'a' [0.5]"
LENGTHS = (3, 6, 12, 20, 30, 45, 65, 90, 120, 160, 220)


def searches(model):
    for decode in model.model.decoders:
        for exact in (False, True):
            yield Search(decode, exact)
            yield Search(decode, exact, kbest=1 if decode == "max-brackets" else 10, details=True)


def measure(model, search, budget, word):
    """The greatest peak in gigabytes, and the longest sentence that was parsed."""
    parser = Predictor(model, search._replace(jobs=1, memory=budget))
    list(parser.predict([Sentence([word(0), word(1)])]))
    greatest, longest = 0, 0
    for length in LENGTHS:
        tracemalloc.start()
        (parse,) = parser.predict([Sentence([word(index) for index in range(length)])])
        greatest = max(greatest, tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        if parse.refused:
            break
        longest = length
    return greatest / 1e9, longest


def main(path, budget="0.1"):
    data = TrainingData(read_corpus([path]), default_head_rules())
    models = [(train(parse_variant(name), data), "zq{}x".format) for name in VARIANTS]
    models.append((model_from_bytes(AMBIGUOUS, "written"), lambda _: "a"))
    for model, word in models:
        for search in searches(model):
            peak, longest = measure(model, search, float(budget), word)
            flags = " --exact" if search.exact else ""
            flags += " --kbest --json" if search.details else ""
            print(
                f"{model.variant.name:20}{search.decode + flags:37}"
                f"{peak / float(budget):5.0%} of the budget, up to {longest} words"
            )


if __name__ == "__main__":
    with silenced():
        main(*sys.argv[1:])
