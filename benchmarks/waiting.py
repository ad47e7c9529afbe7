"""How long this version keeps a user waiting, beside another version, in wall time.

python benchmarks/waiting.py OTHER_WORKBENCH first [VARIANT...]
python benchmarks/waiting.py OTHER_WORKBENCH rows TREEBANK VARIANT...
python benchmarks/waiting.py OTHER_WORKBENCH training TREES MODELS_FOLDER VARIANT...

`first` runs the demonstration, or each variant on the sample, with no kernel compiled. `rows` runs
one experiment, and `training` runs `extract`, with the kernels compiled. It keeps the models, under
the names that turns.py looks for. Nothing else should be running.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

OURS = str(Path(sys.executable).with_name("workbench"))


def seconds(workbench, arguments, **environment):
    start = time.perf_counter()
    command = [workbench, *arguments]
    subprocess.run(command, env=os.environ | environment, check=True, capture_output=True)
    return time.perf_counter() - start


def without_kernels(workbench, arguments):
    with TemporaryDirectory() as folder:
        return seconds(workbench, ["ablate", *arguments], NUMBA_CACHE_DIR=folder)


def report(work, theirs, ours):
    print(f"{work}: {ours:.1f} s against {theirs:.1f} s, {theirs / ours:.2f} times", flush=True)


def first(other, *variants):
    for arguments in [["--variant", each] for each in variants] or [[]]:
        times = (without_kernels(each, arguments) for each in (other, OURS))
        report(arguments[-1] if arguments else "the demonstration", *times)


def rows(other, treebank, *variants):
    arguments = [f"--variant={each}" for each in variants]
    for workbench in (other, OURS):
        seconds(workbench, ["ablate", "sample", *arguments])
    times = (seconds(each, ["ablate", treebank, *arguments]) for each in (other, OURS))
    report("the rows", *times)


def training(other, trees, folder, *variants):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for variant in variants:
        times = []
        for workbench, name in ((other, "other"), (OURS, "own")):
            arguments = [f"--variant={variant}", "-o", Path(folder, f"{name}-{variant}")]
            seconds(workbench, ["extract", "sample:train", *arguments])
            times.append(seconds(workbench, ["extract", trees, *arguments]))
        report(f"training {variant}", *times)


if __name__ == "__main__":
    measures = {"first": first, "rows": rows, "training": training}
    measures[sys.argv[2]](sys.argv[1], *sys.argv[3:])
