"""The sentences of CoNLL files, with where they came from."""

from dataclasses import dataclass, field
from pathlib import Path

from workbench.corpora.loading import named_part
from workbench.corpora.paths import first_file, tree_files
from workbench.corpora.treebank import part_paths
from workbench.formats.conll import ConllSentence, conll_sentences, looks_like_conll
from workbench.formats.text import Place, display_name, peek_text, read_text
from workbench.problems import WorkbenchError
from workbench.trees.dependencies import Token


@dataclass
class DependencyCorpus:
    name: str
    entries: list[ConllSentence] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)

    @property
    def sentences(self) -> list[list[Token]]:
        return [entry.tokens for entry in self.entries]


def is_conll(path: str | Path, encoding: str | None = None) -> bool:
    part = named_part(path)
    if part:
        path = next(iter(part_paths(Path(part[0]), part[1])), part[0])
    file = first_file(path)
    return file is not None and looks_like_conll(peek_text(file, encoding))


def read_conll(path: str | Path, encoding: str | None = None) -> DependencyCorpus:
    part = named_part(path)
    paths = part_paths(Path(part[0]), part[1]) if part else [Path(path)]
    if not paths:
        raise WorkbenchError(f"{path}: there is no such part, and only trees are divided by rule")
    corpus = DependencyCorpus(display_name(path))
    for file in tree_files(paths):
        for place, sentence in conll_sentences(read_text(file, encoding), display_name(file)):
            corpus.entries.append(sentence)
            corpus.places.append(place)
    return corpus
