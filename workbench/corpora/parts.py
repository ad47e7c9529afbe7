"""The trees that an experiment trains on, and those that it scores on."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.corpora.folds import make_folds
from workbench.corpora.loading import named_part, read_corpus
from workbench.corpora.paths import tree_files
from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_files
from workbench.corpora.treebank import SAMPLE, CatalogTreebank, Treebank, open_treebank, part_paths
from workbench.formats.text import display_name
from workbench.problems import UsageError, notice


@dataclass(frozen=True)
class Parts:
    train: Corpus
    test: Corpus
    rule: str | None = None  # how the trees were divided, unless their paths say it
    is_sample: bool = False
    folds: Sequence[list[int]] = ()  # for cross-validation, where `train` is `test`


def _is_sample(treebank: Treebank) -> bool:
    return isinstance(treebank, CatalogTreebank) and treebank.name == SAMPLE


def treebank_parts(name: str | None, part: str | None, options: ReadOptions) -> Parts:
    """Train, and the part to score on: "dev", "test", or None for dev where there is one."""
    if name and named_part(name):
        raise UsageError(
            f"{name} is only one part of a treebank; name the whole treebank, or give this part as "
            "--train or --test"
        )
    treebank = open_treebank(name, options)
    if treebank.has_own_parts and options.split_by == "files":
        notice(f"{treebank.name} has parts of its own, so --split-by changes nothing")
    if not part and "dev" not in treebank.parts:
        notice(f"{name} has no dev part, so the scores are on its test part: do not tune on them")
        part = "test"
    scored = part or "dev"
    train = treebank.read("train")
    return Parts(train, treebank.read(scored), treebank.rule(scored), _is_sample(treebank))


def cross_validation(
    name: str | None, train: Sequence[str], count: int, options: ReadOptions, without_test: bool
) -> Parts:
    if count < 2:
        raise UsageError("cross-validation needs at least 2 folds")
    if name and named_part(name):
        train = [name]
    if train and without_test:
        raise UsageError("--without-test needs a whole TREEBANK, since only that has a test part")
    if train:
        corpus = read_corpus(train, options)
        is_sample = train[0] == f"{SAMPLE}:train"
    else:
        treebank = open_treebank(name, options)
        corpus = _trees_for_folds(treebank, without_test)
        is_sample = _is_sample(treebank)
    folds, rule = make_folds(corpus, count, options.seed or 0, options.split_by == "files")
    return Parts(corpus, corpus, rule, is_sample, folds)


def _trees_for_folds(treebank: Treebank, without_test: bool) -> Corpus:
    if treebank.has_own_parts:
        return treebank.read_for_folds()
    only_train = part_paths(Path(treebank.name), "train")
    if without_test:
        rest = treebank.read_without_test()
        files = set(map(display_name, tree_files(only_train)))
        others = (index for index, place in enumerate(rest.places) if place.file not in files)
        return rest.without(others) if only_train else rest
    corpus = read_files(only_train, treebank.options) if only_train else treebank.read_for_folds()
    notice(
        f"{treebank.name} has no parts of its own, so the folds include the tenth of the trees "
        "that --on test would score; if you mean to report on those, add --without-test"
    )
    return corpus
