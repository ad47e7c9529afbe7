"""TIGER XML and Alpino XML, read as a stream. No entity is expanded, and no DTD fetched."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from pathlib import PurePath
from typing import NoReturn
from xml.parsers import expat

from workbench.formats.discontinuous.graphs import (
    INDEX_NODES,
    SECONDARY_EDGES,
    Graph,
    Word,
    features_of,
    value,
)
from workbench.problems import WorkbenchError

Attributes = Mapping[str, str]

_OWN_ENTITY = re.compile(r"&(?!amp;|lt;|gt;|quot;|apos;)([^\W\d][\w.-]*);")


class _Reader(ABC):
    def __init__(self, file: str) -> None:
        self.file = file
        self.finished: list[Graph] = []
        self.graph: Graph | None = None
        self.parser = expat.ParserCreate("utf-8")
        self.parser.StartElementHandler = self.start
        self.parser.EndElementHandler = self.end
        self.parser.EntityDeclHandler = self._refuse_entity
        self.parser.StartDoctypeDeclHandler = self._note_doctype
        self._has_doctype = False

    @abstractmethod
    def start(self, name: str, attributes: Attributes) -> None: ...

    @abstractmethod
    def end(self, name: str) -> None: ...

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber

    def _refuse_entity(self, name: str, *_: object, line: int = 0) -> NoReturn:
        raise WorkbenchError(
            f"{self.file}:{line or self.line}: the XML has the entity '{name}', and none is "
            "expanded; write its text in its place"
        )

    def _note_doctype(self, *_: object) -> None:
        self._has_doctype = True

    def graphs(self, pieces: Iterable[str]) -> Iterator[Graph]:
        line = 1
        try:
            for piece in pieces:
                self.parser.Parse(piece, False)
                # With a DTD that it has not read, expat would drop an entity without a word.
                if self._has_doctype and (entity := _OWN_ENTITY.search(piece)):
                    self._refuse_entity(entity[1], line=line + piece.count("\n", 0, entity.start()))
                line += piece.count("\n")
                yield from self.finished
                self.finished.clear()
            self.parser.Parse("", True)
        except expat.ExpatError as error:
            broken = Graph(error.lineno)
            broken.fail(f"not XML: {expat.ErrorString(error.code)}; nothing after it can be read")
            self.finished.append(broken)
        yield from self.finished


def _features(attributes: Attributes, others: Iterable[str]) -> str:
    names = sorted(attributes.keys() - set(others))
    return "|".join(f"{name}={attributes[name]}" for name in names if value(attributes[name]))


class _Tiger(_Reader):
    _parent = ""

    def start(self, name: str, attributes: Attributes) -> None:
        key = attributes.get("id") or attributes.get("xml:id", "")
        if name == "s":
            self.graph = Graph(self.line, key)
        elif self.graph is None:
            return
        elif name == "t":
            features = _features(attributes, ("id", "xml:id", "word", "lemma", "pos", "morph"))
            word, tag, lemma = (attributes.get(each, "") for each in ("word", "pos", "lemma"))
            features = "|".join(filter(None, [features_of(attributes.get("morph", "")), features]))
            self.graph.words.append(Word(key, word, tag, lemma, features))
        elif name == "nt":
            self._parent = key
            self.graph.phrases.append((key, attributes.get("cat", "")))
        elif name == "edge":
            edge = self._parent, attributes.get("idref", ""), attributes.get("label", "")
            self.graph.edges.append(edge)
        elif name == "secedge":
            self.graph.left_out[SECONDARY_EDGES] += 1

    def end(self, name: str) -> None:
        if name == "s" and self.graph:
            self.finished.append(self.graph)
            self.graph = None


class _Alpino(_Reader):
    _NOT_FEATURES = (
        *("begin", "end", "id", "index", "rel", "word", "lemma", "root", "sense", "frame", "lcat"),
        *("pt", "pos", "postag", "his", "his_1", "his_2", "his_1_1", "his_1_2"),
    )

    def __init__(self, file: str) -> None:
        super().__init__(file)
        self._keys = map(str, count())
        self._open: list[str] = []
        self._words: dict[int, Word] = {}

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "alpino_ds":
            self.graph = Graph(self.line, attributes.get("id") or PurePath(self.file).stem)
        elif self.graph and name == "sentence":
            self.graph.identifier = attributes.get("sentid") or self.graph.identifier
        elif self.graph and name == "node":
            key = f"{attributes.get('cat', 'node')} at line {self.line} (#{next(self._keys)})"
            if "word" in attributes:
                self._add_word(self.graph, key, attributes)
            elif "cat" in attributes:
                self.graph.phrases.append((key, attributes["cat"]))
            else:
                self.graph.left_out[INDEX_NODES] += 1
            if self._open and not {"word", "cat"}.isdisjoint(attributes):
                self.graph.edges.append((self._open[-1], key, attributes.get("rel", "")))
            self._open.append(key)

    def _add_word(self, graph: Graph, key: str, attributes: Attributes) -> None:
        begin = attributes.get("begin", "")
        if not re.fullmatch("[0-9]{1,9}", begin) or int(begin) in self._words:
            graph.fail(f"the word '{attributes['word']}' has no place of its own", self.line)
            return
        tag = attributes.get("pt") or attributes.get("pos", "")
        lemma = attributes.get("lemma") or attributes.get("root", "")
        features = _features(attributes, self._NOT_FEATURES)
        self._words[int(begin)] = Word(key, attributes["word"], tag, lemma, features)

    def end(self, name: str) -> None:
        if self.graph and name == "node":
            self._close(self.graph, self._open.pop())
        elif self.graph and name == "alpino_ds":
            self.graph.words = [self._words[position] for position in sorted(self._words)]
            self.finished.append(self.graph)
            self.graph = None
            self._words = {}

    def _close(self, graph: Graph, key: str) -> None:
        """A phrase of nothing but index nodes is left out with them."""
        if graph.edges and graph.phrases and graph.edges[-1][1] == graph.phrases[-1][0] == key:
            del graph.phrases[-1], graph.edges[-1]


def tiger_graphs(pieces: Iterable[str], file: str) -> Iterator[Graph]:
    return _Tiger(file).graphs(pieces)


def alpino_graphs(pieces: Iterable[str], file: str) -> Iterator[Graph]:
    return _Alpino(file).graphs(pieces)
