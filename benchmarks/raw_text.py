"""From the raw text of a UD treebank's dev part to the official figures, and what that costs.

python benchmarks/raw_text.py TRAIN DEV

The figures are those of udtools. Times are CPU times of whole commands, with one thread.
"""

import resource
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from udtools import udeval
from udtools.validator import Validator

from workbench.corpora.loading import read_corpus
from workbench.formats.tokens.treebank_text import paragraph_ranges, passage_of

FIGURES = ("Words", "Sentences", "UPOS", "UFeats", "Lemmas", "LAS")


def timed(*arguments: str | Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sys.executable, "-m", "workbench", *arguments, "--jobs", "1", "--force"]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def text_of(path: str) -> str:
    trees = read_corpus([path]).dependency_trees
    paragraphs = ([passage_of(trees[n]).text for n in each] for each in paragraph_ranges(trees))
    return "\n\n".join(map(" ".join, paragraphs)) + "\n"


def main(train: str, dev: str, scratch: Path) -> None:
    model, parsed = scratch / "model", scratch / "parsed.conllu"
    (scratch / "text").write_text(text_of(dev), "utf-8")
    (scratch / "tokens").write_text(
        "".join(" ".join(tree.words()) + "\n" for tree in read_corpus([dev]).trees), "utf-8"
    )
    for variant, file, form in (
        ("arc-standard", "tokens", "tokens"),
        ("arc-standard,add-morphology", "text", "document"),
    ):
        training = timed("extract", train, "--variant", variant, "-o", model)
        parsing = ["parse", model, scratch / file, "--input", form, "-o", parsed]
        seconds = min(timed(*parsing) for _ in range(3))
        print(f"{variant}, from {file}: training {training:.0f} s, parsing {seconds:.1f} s")
    official = udeval.evaluate(*map(udeval.load_conllu_file, (dev, parsed)))
    print("  ".join(f"{name} {100 * official[name].f1:.2f}" for name in FIGURES))
    validator = Validator(lang="ud", level=2, output=sys.stderr)
    print("valid at level 2:", validator.validate_files([str(parsed)]).passed())


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        main(sys.argv[1], sys.argv[2], Path(folder))
