"""Dividing a corpus that has no parts of its own: 80% to train on, 10% dev and 10% test."""

from dataclasses import replace

from workbench.corpora.corpus import Corpus
from workbench.corpora.folds import documents_of, shuffled
from workbench.corpora.read_options import ReadOptions
from workbench.problems import WorkbenchError, counted


def part_indices(corpus: Corpus, options: ReadOptions) -> dict[str, list[int]]:
    divide = _by_files if options.split_by == "files" else _by_trees
    return divide(corpus, options.seed or 0)


def divided(corpus: Corpus, options: ReadOptions) -> dict[str, Corpus]:
    return {
        part: replace(corpus.subset(sorted(indices)), name=f"{corpus.name} ({part})")
        for part, indices in part_indices(corpus, options).items()
    }


def division_rule(options: ReadOptions) -> str:
    seed = options.seed or 0
    if options.split_by == "files":
        return f"files shuffled with seed {seed}: about 80% train, 10% dev, 10% test"
    return f"trees shuffled with seed {seed}: 80% train, 10% dev, 10% test"


def _by_trees(corpus: Corpus, seed: int) -> dict[str, list[int]]:
    if len(corpus) < 3:
        raise WorkbenchError(f"{corpus.name}: too few trees to split; give --train and --test")
    order = shuffled(len(corpus), seed)
    tenth = max(1, len(corpus) // 10)
    return {"dev": order[:tenth], "test": order[tenth : 2 * tenth], "train": order[2 * tenth :]}


def _by_files(corpus: Corpus, seed: int) -> dict[str, list[int]]:
    """A held-out part takes each file that brings it nearer to a tenth, and at least one."""
    documents = documents_of(corpus)
    if len(documents) < 3:
        raise WorkbenchError(
            f"{corpus.name}: --split-by files needs 3 files or more, and there "
            f"{'is' if len(documents) == 1 else 'are'} {counted(len(documents), 'file')}"
        )
    left = [documents[index] for index in shuffled(len(documents), seed)]
    tenth = len(corpus) / 10
    parts: dict[str, list[int]] = {}
    for part, still_needed in (("dev", 2), ("test", 1)):
        taken: list[int] = []
        for document in list(left):
            if len(left) > still_needed and len(taken) + len(document) / 2 <= tenth:
                taken += document
                left.remove(document)
        if not taken:
            taken = min(left, key=len)
            left.remove(taken)
        parts[part] = taken
    parts["train"] = [index for document in left for index in document]
    return parts
