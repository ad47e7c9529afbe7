"""What a run folder knows of its sentences besides their trees: sources, lemmas and features."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.formats.sources import Source, placed, source_at
from workbench.problems import WorkbenchError
from workbench.trees.tree import with_morphology


def source_lines(corpus: Corpus, chosen: Iterable[int]) -> Iterator[str]:
    numbers = corpus.numbers
    for index in chosen:
        record = {"sentence": numbers[index], **source_at(corpus.places[index])._asdict()}
        words = corpus.trees[index].leaves()
        if any(word.lemma or word.features for word in words):
            record["lemmas"] = [word.lemma for word in words]
            record["features"] = [word.features for word in words]
        yield json.dumps(record, ensure_ascii=False) + "\n"


def with_sources(gold: Corpus, path: Path) -> Corpus:
    """The gold trees must be as the run wrote them."""
    trees = []
    places = []
    lines = path.read_bytes().splitlines()
    try:
        for tree, place, line in zip(gold.trees, gold.places, lines, strict=True):
            record = json.loads(line)
            comments = tuple(record["comments"])
            source = Source(record["file"], record["line"], record["identifier"], comments)
            places.append(placed(place, source))
            if "lemmas" in record:
                tree = with_morphology(tree, zip(record["lemmas"], record["features"], strict=True))
            trees.append(tree)
    except (ValueError, LookupError, TypeError, StopIteration) as error:
        raise WorkbenchError(f"{path}: the run is damaged ({error})") from error
    return replace(gold, trees=trees, places=places)
