"""From saving a changed pattern split to the new table: in a watch, and in another version.

python benchmarks/watch.py OTHER_WORKBENCH TREEBANK

The other version runs `ablate --out` again, and then `compare`. Times are wall times, and the two
take turns. The watch is saved to once with its folder written, and once while it is writing that.
"""

import signal
import subprocess
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

WORDS = ["of", "in", "to", "for", "with", "on", "by"]
VARIANTS = ["--variant", "v=2,h=2", "--variant", "v=2,h=2,mine"]
WRITING_SECONDS = 0.7  # after a table, by when the watch has begun to write


def save(path: Path, word: str) -> None:
    path.write_text(f'[[split]]\nname = "mine"\npattern = "PP < (IN < {word})"\n')


def timed(*commands: list[str | Path]) -> float:
    started = time.perf_counter()
    for command in commands:
        subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - started


def main(other: str, treebank: str, scratch: Path) -> None:
    def ablate(name: str) -> list[str | Path]:
        own = ["--splits", scratch / f"{name}.toml", "--out", scratch / name]
        return ["ablate", treebank, *VARIANTS, *own]

    def turn(word: str) -> float:
        save(scratch / "own.toml", word)
        started = time.perf_counter()
        if not any("watching:" in line for line in watch.stdout or ()):
            sys.exit("the watch has ended")
        return time.perf_counter() - started

    def wait_for_the_folder(word: str) -> None:
        experiment = scratch / "own/experiment.toml"
        while (
            not (scratch / "own/results.json").exists()
            or f"< {word})" not in experiment.read_text()
        ):
            time.sleep(0.1)
        time.sleep(0.5)

    for name in ("other", "own"):
        save(scratch / f"{name}.toml", WORDS[0])
    timed([other, *ablate("other")])
    command = [sys.executable, "-m", "workbench", *ablate("own")]
    watch = subprocess.Popen(
        [*command, "--watch"],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    any("watching:" in line for line in watch.stdout or ())
    wait_for_the_folder(WORDS[0])
    theirs, idle, busy = [], [], []
    for first, second in zip(WORDS[1::2], WORDS[2::2], strict=True):
        save(scratch / "other.toml", first)
        theirs.append(timed([other, *ablate("other")], [other, "compare", scratch / "other"]))
        idle.append(turn(first))
        time.sleep(WRITING_SECONDS)
        busy.append(turn(second))
        wait_for_the_folder(second)
    watch.send_signal(signal.SIGINT)
    watch.wait()

    print(f"other version, ablate and compare: {median(theirs):.2f} s")
    for name, times in (("watch", idle), ("watch, while writing", busy)):
        print(f"{name}: {median(times):.2f} s, {median(theirs) / median(times):.1f} times as quick")
    reruns = timed([other, *ablate("other")]), timed(command)
    print("a rerun with nothing to do: {:.2f} s there, and {:.2f} s here".format(*reruns))


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(sys.argv[1], sys.argv[2], Path(folder))
