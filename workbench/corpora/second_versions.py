"""Telling a parser's output from the gold trees that it lies beside."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterator, Sequence
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.formats.conll_reading import looks_like_conll
from workbench.formats.text import peek_text
from workbench.formats.writing import identity

_OUTPUT_WORDS = re.compile(
    r"(?:^|[._-])(?:preds?|predicted|predictions?|parsed|parses|out|outputs?|hyp|sys|system|auto|tst)"
    r"(?=$|[._-])",
    re.IGNORECASE,
)
_PREDICTIONS = re.compile(r"(.+?)[._-](?:preds?|predicted|predictions?)(?:\..*)?", re.IGNORECASE)
_COMPARED = 50  # sentences from the start of each file
_FEWEST = 3
_FEWEST_IN_EXCERPT = 5


def stem(path: Path) -> str:
    return path.name.partition(".")[0]


def named_as_output(entries: Sequence[Path]) -> set[Path]:
    """Those such as dev.pred, beside trees that are called dev. Weaker names need more evidence."""
    named = {entry: _PREDICTIONS.fullmatch(entry.name) for entry in entries}
    stems = {stem(Path(found[1])) for found in named.values() if found}
    with_trees = {
        stem(entry)
        for entry in entries
        if not named[entry] and stem(entry) in stems and _may_hold_trees(entry)
    }
    return {entry for entry, found in named.items() if found and stem(Path(found[1])) in with_trees}


def _may_hold_trees(entry: Path) -> bool:
    start = peek_text(entry, None)
    return entry.is_dir() or looks_like_conll(start) or bool(re.search(r"\([^\s()]*\s*\(", start))


def second_versions(corpus: Corpus) -> Iterator[tuple[Path, Path]]:
    """Pairs of files with the same sentences, apart from exact copies with the same ending."""
    starts: dict[str, list[int]] = defaultdict(list)
    for index, place in enumerate(corpus.places):
        if len(starts[place.file]) < _COMPARED:
            starts[place.file].append(index)
    if len(starts) < 2:
        return
    openings = {file: tuple(corpus.trees[indices[0]].words()) for file, indices in starts.items()}
    opening_counts = Counter(openings.values())
    stem_counts = Counter(stem(Path(file)) for file in starts)
    first_seen: dict[int, tuple[str, int]] = {}  # by the hash of the words: file and hash of tree
    for file, indices in starts.items():
        if opening_counts[openings[file]] == 1 and stem_counts[stem(Path(file))] == 1:
            continue
        trees = [corpus.trees[index] for index in indices]
        trees = list(map(corpus.structure.clean, trees))
        sentences = {hash(tuple(tree.words())): hash(identity(tree)) for tree in trees}
        shared: Counter[str] = Counter()
        differing = set()
        for words, tree in sentences.items():
            other, other_tree = first_seen.setdefault(words, (file, tree))
            if other != file:
                shared[other] += 1
                if other_tree != tree:
                    differing.add(other)
        for other, count in shared.most_common(1):
            is_copy = other not in differing and Path(other).suffix == Path(file).suffix
            fewest = 1 if stem(Path(other)) == stem(Path(file)) and not is_copy else _FEWEST
            if count >= max(fewest, 0.6 * len(sentences)) and not is_copy:
                yield Path(other), Path(file)


def excerpts(corpus: Corpus) -> list[str]:
    """The files that repeat sentences of the others, as an exported part or its parses do."""
    sentences: dict[str, set[int]] = defaultdict(set)
    if corpus.places[0].file != corpus.places[-1].file:
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            sentences[place.file].add(hash(tuple(tree.words())))
    files_with = Counter(sentence for own in sentences.values() for sentence in own)

    def repeats(file: str, others: Container[int]) -> bool:
        shared = sum(sentence in others for sentence in sentences[file])
        return shared >= max(_FEWEST_IN_EXCERPT, 0.9 * len(sentences[file]))

    recurring = {sentence for sentence, count in files_with.items() if count > 1}
    suspects = [file for file in sentences if repeats(file, recurring)]
    elsewhere = set().union(*(own for file, own in sentences.items() if file not in suspects))
    return [file for file in suspects if repeats(file, elsewhere)]


def likelier_output(first: Path, second: Path) -> Path | None:
    """Which of two versions is a parser's, if their names say. An ending alone does not."""
    signs = [_signs_of_output(path) for path in (first, second)]
    if signs[0] == signs[1]:
        return None
    return first if signs[0] > signs[1] else second


def _signs_of_output(path: Path) -> tuple[bool, bool]:
    """The stronger first. In the Penn Treebank, parsed/ holds the gold trees."""
    folder = path.parent.name
    in_folder = folder.lower() != "parsed" and bool(_OUTPUT_WORDS.search(folder))
    return bool(_OUTPUT_WORDS.search(path.name)), in_folder
