"""Finding the training and the evaluation trees of a TREEBANK."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.problems import UsageError, WorkbenchError, notice
from workbench.trees.catalog import catalog
from workbench.trees.corpus import Corpus
from workbench.trees.folds import make_folds, shuffled
from workbench.trees.reader import ReadOptions, read_corpus
from workbench.trees.second_versions import stem
from workbench.trees.sources import PassedOver, report_passed_over, tree_entries

_WSJ_SECTIONS = {"train": range(2, 22), "dev": range(22, 23), "test": range(23, 24)}
_SPLIT_NAMES = {
    "train": ("train", "training"),
    "dev": ("dev", "development", "valid", "validation"),
    "test": ("test",),
}


@dataclass(frozen=True)
class Split:
    train: Corpus
    test: Corpus
    rule: str | None = None  # how the trees were divided, unless their paths say it
    is_sample: bool = False
    folds: Sequence[list[int]] = ()  # for cross-validation, where `train` is `test`


def choose_split(
    treebank: str | None,
    train: Sequence[str] | None,
    test: Sequence[str] | None,
    part: str | None,
    seed: int,
    options: ReadOptions,
    folds: int = 0,
) -> Split:
    """The split that a command's arguments ask for: with none, the bundled sample."""
    if part not in (None, "dev", "test"):
        raise UsageError(f"the part to score on is dev or test, not '{part}'")
    if folds:
        if test or part or (train and treebank):
            raise UsageError("--folds takes a TREEBANK or --train, and neither --test nor --on")
        return _cross_validation(treebank, train, folds, seed, options)
    if train or test:
        if not (train and test) or treebank or part:
            raise UsageError("give either a TREEBANK (with --on, if wanted), or --train and --test")
        return Split(read_corpus(train, options), read_corpus(test, options))
    if treebank is None:  # not a folder of the user's that happens to be called sample
        return _catalog_split("sample", part, options)
    return split_treebank(treebank, part, seed, options)


def _cross_validation(
    treebank: str | None, train: Sequence[str] | None, count: int, seed: int, options: ReadOptions
) -> Split:
    """Over a treebank's train and dev parts, and never its test part."""
    if count < 2:
        raise UsageError("cross-validation needs at least 2 folds")
    name = treebank or "sample"
    is_catalog = not train and (treebank is None or _is_catalog_name(name))
    if train:
        corpus = read_corpus(train, options)
    elif is_catalog:
        corpus = read_corpus([f"{name}:train", f"{name}:dev"], options)
    elif wsj := _wsj_folder(Path(name)):
        sections = [wsj / f"{section:02}" for section in range(2, 23)]
        corpus = read_corpus([section for section in sections if section.is_dir()], options)
    elif _part_of(Path(name), "train"):
        corpus = _read_parts(Path(name), ["train", "dev"], options)
    else:
        corpus = read_corpus([name], options)
    folds, rule = make_folds(corpus, count, seed)
    is_sample = (is_catalog and name == "sample") or "sample:train" in (train or ())[:1]
    return Split(corpus, corpus, rule, is_sample, folds)


def _catalog_split(name: str, part: str | None, options: ReadOptions) -> Split:
    train, test = (read_corpus([f"{name}:{split}"], options) for split in ("train", part or "dev"))
    return Split(train, test, is_sample=name == "sample")


def named_parts(path: str, options: ReadOptions) -> list[Corpus]:
    """The training part and the others, for a path that has them; otherwise nothing."""
    if _is_catalog_name(path):
        split = _catalog_split(path, None, options)
        return [split.train, split.test]
    parts = [part for part in _SPLIT_NAMES if _part_of(Path(path), part)]
    return [_read_parts(Path(path), [part], options) for part in parts] if "train" in parts else []


def _is_catalog_name(path: str | Path) -> bool:
    return str(path) in ("sample", *catalog()) and not Path(path).exists()


def split_treebank(path: str | Path, part: str | None, seed: int, options: ReadOptions) -> Split:
    """Train, and the part to score on: "dev", "test", or None for dev where there is one."""
    if _is_catalog_name(path):
        return _catalog_split(str(path), part, options)
    folder = Path(path)
    if wsj := _wsj_folder(folder):
        return _wsj_split(wsj, part or "dev", options)
    train = _part_of(folder, "train")
    held_out = [name for name in ("dev", "test") if _part_of(folder, name)]
    if not train or not held_out:
        return _random_split(read_corpus([path], options), part or "dev", seed)
    if part and part not in held_out:
        raise WorkbenchError(f"{folder}: there is no {part}/ beside train/")
    if not part and "dev" not in held_out:
        notice(f"{folder} has no dev/, so the scores are on test/: take care not to tune on them")
    scored = part or held_out[0]
    return Split(_read_parts(folder, ["train"], options), _read_parts(folder, [scored], options))


def _part_of(folder: Path, part: str) -> list[Path]:
    """A folder such as train/, or a file such as train.mrg."""
    if not folder.is_dir():
        return []
    entries = tree_entries(folder, defaultdict(list))
    return [entry for entry in entries if stem(entry).lower() in _SPLIT_NAMES[part]]


def _read_parts(folder: Path, parts: Sequence[str], options: ReadOptions) -> Corpus:
    names = [name for part in parts for name in _SPLIT_NAMES[part]]
    passed_over: PassedOver = defaultdict(list)
    tree_entries(folder, passed_over)
    for reason, entries in passed_over.items():
        if named_alike := [entry for entry in entries if stem(entry).lower() in names]:
            report_passed_over(folder, {reason: named_alike})
    paths = [path for part in parts for path in _part_of(folder, part)]
    return read_corpus(paths, options, were_found=True)


def _wsj_folder(folder: Path) -> Path | None:
    for candidate in (folder, folder / "wsj"):
        if (candidate / "02").is_dir() and any((candidate / s).is_dir() for s in ("22", "23")):
            return candidate
    return None


def _wsj_split(folder: Path, part: str, options: ReadOptions) -> Split:
    def read(name: str) -> Corpus:
        numbers = _WSJ_SECTIONS[name]
        sections = [folder / f"{number:02}" for number in numbers]
        present = [section for section in sections if section.is_dir()]
        if present and len(present) < len(sections):
            notice(f"{folder}: only {len(present)} of the {len(sections)} training sections exist")
        label = f"{numbers[0]:02}" + (f"-{numbers[-1]}" if len(numbers) > 1 else "")
        return replace(read_corpus(present or sections, options), name=f"{folder}/{label}")

    section = _WSJ_SECTIONS[part][0]
    return Split(read("train"), read(part), f"sections 02-21 to train, {section} to score")


def _random_split(corpus: Corpus, part: str, seed: int) -> Split:
    if len(corpus) < 3:
        raise WorkbenchError(f"{corpus.name}: too few trees to split; give --train and --test")
    order, tenth = shuffled(len(corpus), seed), max(1, len(corpus) // 10)
    held_out = order[:tenth] if part == "dev" else order[tenth : 2 * tenth]
    return Split(
        replace(corpus.subset(sorted(order[2 * tenth :])), name=f"{corpus.name} (train)"),
        replace(corpus.subset(sorted(held_out)), name=f"{corpus.name} ({part})"),
        f"trees shuffled with seed {seed}: 80% train, 10% dev, 10% test",
    )
