"""Each kernel compiled for AVX2, against itself compiled for this machine, which has AVX-512.

python benchmarks/processors.py TREEBANK [--cpu haswell] [--only NAME]

Two processes do the same pieces of work in turn, and a profiler gives each kernel's CPU time.
"""

import argparse
import cProfile
import json
import os
import pstats
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from workbench.corpora.parts import treebank_parts
from workbench.corpora.read_options import ReadOptions
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.trained import train
from workbench.models.training_data import TrainingData
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence
from workbench.variants.strings import parse_variant

TRAINING_STEP = 6
ROUNDS = 3
LEAST_SECONDS = 0.05  # for a kernel to be listed


class Piece(NamedTuple):
    variant: str
    step: int  # every so-manyth sentence is parsed
    search: Search = Search(jobs=1)
    is_trained_again: bool = False  # in each round, to time the kernels of training


PIECES = {
    "viterbi": Piece("km03", 4),
    "k-best": Piece("km03", 10, Search(jobs=1, kbest=2)),
    "forests": Piece("best-pcfg", 6),
    "sums": Piece("v=2,h=1", 100, Search(jobs=1, exact=True, decode="max-rule")),
    "collins": Piece("collins", 10),
    "latent": Piece("latent=5,iterations=2,merge-iterations=1", 30, is_trained_again=True),
    "crf": Piece("crf,epochs=1", 6),
    "shift-reduce": Piece("shift-reduce,epochs=1,beam=4", 2, is_trained_again=True),
    "arc-standard": Piece("arc-standard,epochs=1,beam=4", 4),
    "eisner": Piece("eisner,epochs=1", 2),
    "mst": Piece("mst,epochs=1", 2),
    "neural": Piece("neural,epochs=1,size=32,encoder=window", 2),
}


def prepared(treebank: str, pieces: list[Piece]) -> list[Callable[[], object]]:
    parts = treebank_parts(treebank, None, ReadOptions())
    trees = parts.train.subset(range(0, len(parts.train), TRAINING_STEP))
    data = TrainingData(trees, default_head_rules())
    sentences = [
        each for each in map(Sentence.of_tree, parts.test.trees) if 0 < len(each.words) <= 40
    ]

    def work(piece: Piece, predictor: Predictor) -> object:
        if piece.is_trained_again:
            train(parse_variant(piece.variant), data, jobs=1)
        return list(predictor.predict(sentences[:: piece.step]))

    works: list[Callable[[], object]] = []
    for piece in pieces:
        predictor = Predictor(train(parse_variant(piece.variant), data, jobs=1), piece.search)
        list(predictor.predict(sentences[:: piece.step]))  # which compiles the kernels
        works.append(partial(work, piece, predictor))
    return works


def serve(treebank: str, names: list[str]) -> None:
    """For each number that comes in, do that piece of work, and print the kernels' times."""
    pieces = prepared(treebank, [PIECES[name] for name in names])
    kernels = {
        (
            value.py_func.__code__.co_filename,
            value.py_func.__name__,
        ): f"{value.py_func.__module__.removeprefix('workbench.')}.{value.__name__}"
        for name, module in list(sys.modules.items())
        for value in vars(module).values()
        if name.startswith("workbench.") and hasattr(value, "py_func")
    }
    print(len(pieces), flush=True)
    for line in sys.stdin:
        profile = cProfile.Profile(time.process_time)
        profile.runcall(pieces[int(line)])
        rows = pstats.Stats(profile).stats.items()
        seconds = {
            kernels[file, name]: row[2] for (file, _, name), row in rows if (file, name) in kernels
        }
        print(json.dumps(seconds), flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("--cpu", default="haswell")
    options.add_argument("--only", action="append", choices=PIECES)
    options.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = options.parse_args()
    if arguments.serve:
        return serve(arguments.treebank, arguments.only or list(PIECES))
    command = [sys.executable, __file__, *sys.argv[1:], "--serve"]
    # Without an empty list of features, numba would add this machine's to the named processor's.
    settings = [{}, {"NUMBA_CPU_NAME": arguments.cpu, "NUMBA_CPU_FEATURES": ""}]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    servers = [subprocess.Popen(command, env=os.environ | each, **pipes) for each in settings]
    pieces, _ = (int(server.stdout.readline()) for server in servers)
    native, other = totals = Counter(), Counter()
    for piece in list(range(pieces)) * ROUNDS:
        for server, total in zip(servers, totals, strict=True):
            print(piece, file=server.stdin, flush=True)
            total.update(json.loads(server.stdout.readline()))
    for server in servers:
        server.communicate()
    for name, seconds in native.most_common():
        if seconds >= LEAST_SECONDS:
            print(f"{name}: {seconds:.2f} s here; {seconds / other[name]:.2f} times as quick there")


if __name__ == "__main__":
    main()
