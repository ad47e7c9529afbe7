"""Each kernel compiled for AVX2, against itself compiled for this machine, which has AVX-512.

python benchmarks/processors.py TREEBANK [--cpu haswell]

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

from workbench.corpora.parts import treebank_parts
from workbench.corpora.read_options import ReadOptions
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.trained import TrainedModel, train
from workbench.models.training_data import TrainingData
from workbench.models.variant_strings import parse_variant
from workbench.trees.heads import default_head_rules
from workbench.trees.sentence import Sentence

LATENT = "latent=5,iterations=2,merge-iterations=1"
ROUNDS = 3
LEAST_SECONDS = 0.05  # for a kernel to be listed


def pieces_of_work(treebank: str) -> list[Callable[[], object]]:
    parts = treebank_parts(treebank, None, ReadOptions())
    data = TrainingData(parts.train.subset(range(0, len(parts.train), 3)), default_head_rules())
    sentences = [
        each for each in map(Sentence.of_tree, parts.test.trees) if 0 < len(each.words) <= 40
    ]

    def trained(variant: str) -> TrainedModel:
        return train(parse_variant(variant), data, jobs=1)

    def parsing(variant: str, step: int, **search: object) -> Callable[[], object]:
        predictor = Predictor(trained(variant), Search(jobs=1)._replace(**search))
        return lambda: list(predictor.predict(sentences[::step]))

    return [
        parsing("km03", 4),
        parsing("km03", 10, kbest=2),
        parsing("best-pcfg", 6),
        parsing("v=2,h=1", 100, exact=True, decode="max-rule"),
        parsing("collins", 10),
        parsing(LATENT, 30),
        partial(trained, LATENT),
        parsing("shift-reduce,epochs=1,beam=4", 2),
        parsing("crf,epochs=1", 6),
    ]


def serve(treebank: str) -> None:
    """For each number that comes in, do that piece of work, and print the kernels' times."""
    pieces = pieces_of_work(treebank)
    for piece in pieces:
        piece()
    kernels = {
        (value.py_func.__code__.co_filename, value.py_func.__name__)
        for name, module in list(sys.modules.items())
        for value in vars(module).values()
        if name.startswith("workbench.") and hasattr(value, "py_func")
    }
    print(len(pieces), flush=True)
    for line in sys.stdin:
        profile = cProfile.Profile(time.process_time)
        profile.runcall(pieces[int(line)])
        rows = pstats.Stats(profile).stats.items()
        seconds = {name: row[2] for (file, _, name), row in rows if (file, name) in kernels}
        print(json.dumps(seconds), flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("treebank")
    options.add_argument("--cpu", default="haswell")
    options.add_argument("--serve", action="store_true", help=argparse.SUPPRESS)
    arguments = options.parse_args()
    if arguments.serve:
        return serve(arguments.treebank)
    command = [sys.executable, __file__, arguments.treebank, "--serve"]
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
