"""Reading a folder of trees, beside NLTK's corpus reader; and how `extract` grows with the data.

python benchmarks/reading.py FOLDER
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

ROUNDS = 5
# Each reader runs in a new process and times itself, so neither inherits the other's heap.
READERS = {
    "workbench": "from workbench.corpora.loading import read_corpus\n"
    "read = lambda folder: read_corpus([folder]).trees",
    "NLTK": "import nltk\nfrom nltk.corpus.reader import BracketParseCorpusReader as Reader\n"
    "nltk.data.path.append(sys.argv[1])\n"
    "read = lambda folder: [tree for tree in Reader(folder, '.*').parsed_sents()]",
}
TIMED = """
started = time.process_time()
trees = read(sys.argv[1])
print(len(trees), time.process_time() - started)
"""


def reading_seconds(reader: str, folder: str) -> tuple[int, float]:
    program = f"import sys, time\n{READERS[reader]}\n{TIMED}"
    trees, seconds = subprocess.check_output([sys.executable, "-c", program, folder]).split()
    return int(trees), float(seconds)


def extract_seconds(folders: list[str]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as scratch:
        command = ["extract", *folders, "--variant", "v=2,h=2", "-o", f"{scratch}/model"]
        subprocess.run(
            [sys.executable, "-m", "workbench", *command], check=True, capture_output=True
        )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    folder = str(Path(sys.argv[1]).resolve())
    rounds = [{name: reading_seconds(name, folder) for name in READERS} for _ in range(ROUNDS)]
    for name in READERS:
        seconds = median(times[name][1] for times in rounds)
        print(f"{name}: {rounds[0][name][0]:,} trees in {seconds:.2f} CPU seconds")
    print(f"ratio: {median(times['NLTK'][1] / times['workbench'][1] for times in rounds):.1f}")
    once = median(extract_seconds([folder]) for _ in range(ROUNDS))
    tenfold = extract_seconds([folder] * 10)
    print(f"extract: {once:.2f} CPU seconds; ten times the trees: {tenfold / once:.1f} times that")


if __name__ == "__main__":
    main()
