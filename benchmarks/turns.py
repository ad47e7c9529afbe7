"""Parsing in this version and in another, which take turns on every hundred sentences.

python benchmarks/turns.py OTHER_PYTHON TREEBANK MODELS_FOLDER VARIANT...

A shared machine's speed drifts within seconds, so short turns give a steadier ratio than whole
commands do. Only the public API is used, and the times include making NLTK's trees.
"""

import subprocess
import sys
import time
from pathlib import Path

TURN = 100  # sentences
MAX_LENGTH = 40
ROUNDS = 2


def serve(treebank: str, model: str, variant: str) -> None:
    """For each number that comes in, parse from that sentence on, and print the CPU time."""
    import workbench

    if not Path(model).exists():
        workbench.extract(f"{treebank}/train", variant).save(model)
    trees = workbench.transform(workbench.read_trees(f"{treebank}/dev"))
    sentences = [tree.leaves() for tree in trees if 0 < len(tree.leaves()) <= MAX_LENGTH]
    print(len(sentences), flush=True)
    for first in map(int, sys.stdin):
        if first == 0:  # anew, so that no word's scores are remembered from the last round
            grammar = workbench.load(model)
            grammar.parse("The mice were fed .")
        started = time.process_time()
        list(grammar.parse_sents(sentences[first : first + TURN], jobs=1))
        print(time.process_time() - started, flush=True)


def compare(other: str, treebank: str, folder: Path, variant: str) -> None:
    servers = []
    for python, name in ((other, "other"), (sys.executable, "own")):
        command = [python, __file__, "--serve", treebank, folder / f"{name}-{variant}", variant]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        count = int(server.stdout.readline())
        servers.append(server)
    for _ in range(ROUNDS):
        seconds = [0.0, 0.0]
        for first in range(0, count, TURN):
            for index, server in enumerate(servers):
                print(first, file=server.stdin, flush=True)
                seconds[index] += float(server.stdout.readline())
        there, here = (count / each for each in seconds)
        print(f"{variant}: {there:.0f} a second there, {here:.0f} here: {here / there:.2f} times")
    for server in servers:
        server.communicate()


def main() -> None:
    if sys.argv[1:2] == ["--serve"]:
        return serve(*sys.argv[2:])
    if len(sys.argv) < 5:
        sys.exit(__doc__)
    other, treebank, folder, *variants = sys.argv[1:]
    Path(folder).mkdir(parents=True, exist_ok=True)
    for variant in variants:
        compare(other, treebank, Path(folder), variant)


if __name__ == "__main__":
    main()
