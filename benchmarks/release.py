"""This version beside another, such as the last release: CPU time, taking turns, in one run.

python benchmarks/release.py OTHER_WORKBENCH TREEBANK [--rounds 3] [--only NAME]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

EVALB_TREES = 24_000
PARAMETERS = "MAX_ERROR 100000\nDELETE_LABEL ROOT\nDELETE_LABEL ,\nEQ_LABEL ADVP PRT\n"
VARIANTS = ("v=2,h=2", "km03", "best-pcfg", "collins", "latent=5")

Figures = dict[str, float]


class Version:
    def __init__(self, command: list[str], treebank: str, folder: Path) -> None:
        self._command = command
        self._treebank = treebank
        self._folder = folder
        folder.mkdir()

    def _run(self, *arguments: object) -> tuple[str, float]:
        """What it prints, and its CPU time."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        command = [*self._command, *map(str, arguments)]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    def _written(self, name: str, text: str) -> Path:
        (self._folder / name).write_text(text, "utf-8")
        return self._folder / name

    def compile_kernels(self) -> None:
        quick = "latent=3,iterations=1,merge-iterations=1"
        variants = [f"--variant={each}" for each in (*VARIANTS[:-1], quick)]
        self._run("ablate", *variants)

    def variant(self, name: str) -> Figures:
        """The first row pays for what all variants share, so the second is a further variant."""
        variants = "--variant", "h=0", "--variant", name
        output, _ = self._run("ablate", self._treebank, *variants, "--jobs", 1, "--json")
        row = json.loads(output)["results"][1]
        return {
            "training": row["training_seconds"],
            "parsing 1,000 sentences": 1000 / row["sentences_per_second"],
            "F1": row["f1"],
        }

    def leave_one_out(self) -> Figures:
        return {"whole command": self._run("ablate", self._treebank, "--leave-one-out", "km03")[1]}

    def one_sentence(self) -> Figures:
        model = self._folder / "km03.model"
        if not model.exists():
            self._run("extract", Path(self._treebank, "train"), "--variant", "km03", "-o", model)
        sentence = self._written("sentence.txt", "The mice were fed twice a day .\n")
        return {"whole command": median(self._run("parse", model, sentence)[1] for _ in range(3))}

    def evalb(self) -> Figures:
        model = self._folder / "plain.model"
        dev = Path(self._treebank, "dev")
        if not model.exists():
            self._run("extract", Path(self._treebank, "train"), "--variant", "plain", "-o", model)
            gold = self._run("transform", dev)[0].splitlines(keepends=True)
            test = self._run("parse", model, dev, "--input", "trees")[0].splitlines(keepends=True)
            for name, lines in (("gold", gold), ("test", test)):
                self._written(name, "".join(lines[i % len(lines)] for i in range(EVALB_TREES)))
        files = self._folder / "gold", self._folder / "test"
        parameters = self._written("parameters", PARAMETERS)
        return {"whole command": self._run("evalb", "-p", parameters, *files)[1]}


def compare(
    name: str, work: Callable[[Version], Figures], versions: list[Version], rounds: int
) -> None:
    pairs = [[work(version) for version in versions] for _ in range(rounds)]
    for figure in pairs[0][0]:
        other = median(theirs[figure] for theirs, _ in pairs)
        own = median(ours[figure] for _, ours in pairs)
        ratio = median(theirs[figure] / ours[figure] for theirs, ours in pairs)
        gain = f"{own - other:+.2f}" if figure == "F1" else f"{ratio:.1f} times"
        print(f"{name}, {figure}: {other:.2f} there, {own:.2f} here: {gain}", flush=True)


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("other", help="the other version's workbench command")
    options.add_argument("treebank", help="a folder with train/ and dev/")
    options.add_argument("--rounds", type=int, default=3)
    options.add_argument("--only", action="append", help="the name of a measure")
    arguments = options.parse_args()
    measures: dict[str, Callable[[Version], Figures]] = {
        **{name: partial(Version.variant, name=name) for name in VARIANTS},
        "leave-one-out": Version.leave_one_out,
        "one-sentence": Version.one_sentence,
        "evalb": Version.evalb,
    }
    with tempfile.TemporaryDirectory() as folder:
        versions = [
            Version([arguments.other], arguments.treebank, Path(folder, "other")),
            Version([sys.executable, "-m", "workbench"], arguments.treebank, Path(folder, "own")),
        ]
        for version in versions:
            version.compile_kernels()
        for name in arguments.only or measures:
            compare(name, measures[name], versions, arguments.rounds)


if __name__ == "__main__":
    main()
