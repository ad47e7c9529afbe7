"""The F1 of tokens and sentences that `parse --input document` finds in GUM's written genres.

Usage: python benchmarks/documents.py MODEL FOLDER

FOLDER has GUM's CoNLL-U files. Their `# text` lines are joined into paragraphs, and wrapped at 72
columns. A token or sentence is right if it covers exactly the characters of a gold one.
"""

import re
import sys
import textwrap
from collections.abc import Iterable
from itertools import accumulate, pairwise
from pathlib import Path

from workbench.corpora.sentences import document_sentences
from workbench.formats.tokens.conventions import TokenConventions
from workbench.formats.tokens.segmenter import RuleSegmenter
from workbench.models.model_file import load_model

WRITTEN = ("academic", "bio", "essay", "fiction", "letter", "news", "textbook", "voyage", "whow")


def spans(texts: Iterable[str]) -> set[tuple[int, int]]:
    """In characters that are not white space."""
    return set(pairwise(accumulate((len("".join(text.split())) for text in texts), initial=0)))


def scores(conventions: TokenConventions | None, folder: Path) -> dict[str, float]:
    paragraphs: list[list[str]] = []
    words = []
    for file in sorted(folder.glob("*.conllu")):
        for line in (
            file.read_text("utf-8").splitlines() if file.stem.split("_")[1] in WRITTEN else ()
        ):
            if re.match(r"# new(?:par|doc)\b", line):
                paragraphs.append([])
            elif line.startswith("# text = "):
                paragraphs[-1].append(line.removeprefix("# text = "))
            elif re.match(r"\d+\t", line):
                words.append(line.split("\t")[1])
    document = "\n\n".join(textwrap.fill(" ".join(each), 72) for each in paragraphs if each)
    entries = list(document_sentences(document, "GUM", RuleSegmenter(conventions)))
    found = [[document[start:end] for start, end in entry.offsets or ()] for entry in entries]
    compared = {
        "tokens": (words, [token for tokens in found for token in tokens]),
        "sentences": ([text for each in paragraphs for text in each], map("".join, found)),
    }
    results = {}
    for name, sides in compared.items():
        gold, test = map(spans, sides)
        results[name] = 200 * len(gold & test) / (len(gold) + len(test))
    return results


if __name__ == "__main__":
    for name, f1 in scores(load_model(Path(sys.argv[1])).tokens, Path(sys.argv[2])).items():
        print(f"{name}: {f1:.2f}")
