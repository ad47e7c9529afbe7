"""The sentences of CoNLL files, with where they came from."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from workbench.corpora.loading import named_part
from workbench.corpora.paths import files_in, tree_files
from workbench.corpora.treebank import part_paths
from workbench.formats.conll import ConllSentence, conll_sentences
from workbench.formats.other_formats import CONLL, unread_format
from workbench.formats.text import Place, code_page_for, display_name, peek_text, read_text
from workbench.problems import WorkbenchError
from workbench.trees.dependencies import Token

_BRACKETS = re.compile(r"\s*\([^\s()]*\s*\(")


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
    starts = (peek_text(file, encoding) for file in files_in(path))
    if unread_format(next(starts, "")) != CONLL:
        return False
    return not any(_BRACKETS.match(start) for start in starts)  # trees win, in a folder with both


def read_conll(path: str | Path, encoding: str | None = None) -> DependencyCorpus:
    part = named_part(path)
    paths = part_paths(Path(part[0]), part[1]) if part else [Path(path)]
    if not paths:
        raise WorkbenchError(f"{path}: there is no such part, and only trees are divided by rule")
    corpus = DependencyCorpus(display_name(path))
    files = tree_files(paths)
    code_page = code_page_for(corpus.name, lambda: files) if len(files) > 1 else None
    for file in files:
        text = read_text(file, encoding, code_page)
        for place, sentence in conll_sentences(text, display_name(file)):
            corpus.entries.append(sentence)
            corpus.places.append(place)
    return corpus
