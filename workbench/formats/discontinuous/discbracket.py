"""Brackets whose words are numbered from 0, as disco-dop has them: (VP (ADV 0=so) (V 2=gone))."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from workbench.formats.blocks import tree_blocks
from workbench.formats.brackets import BracketParser, PieceCache
from workbench.formats.dialects import Dialect
from workbench.formats.discontinuous.graphs import ROOT_KEY, Graph, Word
from workbench.formats.labels import label_of_phrase, label_of_tag
from workbench.formats.layout import Broken, Found, Layout
from workbench.formats.writing import ESCAPED_BAR
from workbench.problems import excerpt
from workbench.trees.tree import ID_TAG, Tree, under_root

_LEAF = re.compile(r"([0-9]{1,9})=(.+)")
_AFTER_TAB = re.compile(r"\)\t(?=[^\s()#])")  # where a comment may stand without a mark
_MORPHOLOGY = re.compile(r"(?<=.)##(?:lem=([^|]*?)(?:\||(?=##)))?(.*)##")


def discbracket_graphs(pieces: Iterable[str], file: str, dialect: Dialect) -> Iterator[Graph]:
    """A failed parse is a graph without words. A line of comment goes with the next tree."""
    cache = PieceCache()
    first_line = 1
    comments: list[str] = []
    for text in tree_blocks(pieces):
        graphs: list[Graph] = []
        for item in Layout(_AFTER_TAB.sub(")  # ", text), BracketParser(cache), first_line).items():
            if isinstance(item, Broken):
                graphs.append(Graph(item.line))
                graphs[-1].fail(f"{item.cause}: {item.excerpt}")
            elif isinstance(item, Found):
                graphs.append(_graph(under_root(item.tree), item.line, dialect))
                graphs[-1].comments, comments = comments, []
            elif graphs and item.line == graphs[-1].line:
                graphs[-1].comments.append(item.text.strip())
            else:
                comments.append(item.text.strip())
        yield from graphs
        first_line += text.count("\n")


def _graph(root: Tree, line: int, dialect: Dialect) -> Graph:
    graph = Graph(line, is_failed_parse=not root.children)
    keys = map(str, count())
    words: dict[int, Word] = {}

    def add(node: Tree, parent: str) -> None:
        key = next(keys)
        label = (label_of_tag if node.word else label_of_phrase)(dialect, node.label.text)
        numbered = _LEAF.fullmatch(node.word)
        if not node.word:
            graph.phrases.append((key, label.category))
        elif numbered and int(numbered[1]) not in words:
            found = _MORPHOLOGY.search(node.label.text)
            lemma, features = found.groups("") if found else ("", "")
            lemma = lemma.replace(ESCAPED_BAR, "|")
            words[int(numbered[1])] = Word(key, numbered[2], label.category, lemma, features)
        elif label.category == ID_TAG and parent == ROOT_KEY:
            graph.identifier = node.word
            return
        else:
            graph.fail(f"the word '{excerpt(node.word, 30)}' has no number of its own")
        graph.edges.append((parent, key, label.suffix[1:]))
        for child in node.children:
            add(child, key)

    for top in root.children:
        add(top, ROOT_KEY)
    if missing := [number for number in range(len(words)) if number not in words]:
        graph.fail(f"no word has the number {missing[0]}; they are counted from 0")
    graph.words = [words[number] for number in sorted(words)]
    return graph
