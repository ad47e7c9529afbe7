"""What a run folder knows of its sentences besides their trees: sources, lemmas and features."""

import gzip
import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.corpora.run_files import GOLD, RUN_DAMAGE, UNCLEANED_NAMES
from workbench.formats.json_trees import pack_trees, unpack_trees
from workbench.formats.sources import Source, document_at, placed, source_at
from workbench.formats.writing import one_line
from workbench.problems import WorkbenchError, notice
from workbench.trees.clean import clean
from workbench.trees.tree import Tree, with_morphology


def source_lines(corpus: Corpus, chosen: Iterable[int]) -> Iterator[str]:
    numbers = corpus.numbers
    document: tuple[str, ...] = ()
    for index in chosen:
        record = {"sentence": numbers[index], **source_at(corpus.places[index])._asdict()}
        if document != document_at(corpus.places[index]):  # it holds until the next one
            record["document"] = document = document_at(corpus.places[index])
        words = corpus.trees[index].leaves()
        if any(word.lemma or word.features for word in words):
            record["lemmas"] = [word.lemma for word in words]
            record["features"] = [word.features for word in words]
        yield json.dumps(record, ensure_ascii=False) + "\n"


def with_sources(gold: Corpus, path: Path) -> Corpus:
    """The gold trees must be as the run wrote them."""
    trees = []
    places = []
    document: tuple[str, ...] = ()
    lines = path.read_bytes().splitlines()
    try:
        for tree, place, line in zip(gold.trees, gold.places, lines, strict=True):
            record = json.loads(line)
            comments = tuple(record["comments"])
            source = Source(record["file"], record["line"], record["identifier"], comments)
            document = tuple(record.get("document", document))
            places.append(placed(place, source, document))
            if "lemmas" in record:
                tree = with_morphology(tree, zip(record["lemmas"], record["features"], strict=True))
            trees.append(tree)
    except (ValueError, LookupError, TypeError, StopIteration) as error:
        raise WorkbenchError(f"{path}: the run is damaged ({error})") from error
    return replace(gold, trees=trees, places=places)


def is_cleaned(gold_name: str) -> bool:
    """Whether a run's gold file by this name lacks something that the treebank has."""
    return gold_name == GOLD


def uncleaned_bytes(trees: Iterable[Tree]) -> bytes:
    return gzip.compress(json.dumps(pack_trees(trees)).encode(), 3, mtime=0)


def with_uncleaned_trees(gold: Corpus) -> Corpus:
    """A run's gold trees get back their function tags and empty elements."""
    if gold.run is None or not is_cleaned(gold.run.file.name):
        return gold
    folder = gold.run.file.parent
    kept = [folder / name for name in UNCLEANED_NAMES if (folder / name).is_file()]
    if not kept:
        notice(
            f"{gold.name} has no function tags or empty elements, so annotations and patterns "
            "that need them will find nothing"
        )
        return gold
    try:
        trees = unpack_trees(json.loads(gzip.decompress(kept[0].read_bytes())))
    except RUN_DAMAGE as error:
        raise WorkbenchError(f"{folder}: the run is damaged ({error})") from error
    if [one_line(clean(tree)) for tree in trees] != [one_line(clean(tree)) for tree in gold.trees]:
        notice(f"{gold.name} has been edited, so its trees are taken as they stand there")
        return gold
    return replace(gold, trees=trees)
