"""The export format of Negra (Brants 1997), in its versions 3 and 4. Only 4 has lemmas."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from workbench.formats.discontinuous.graphs import (
    NO_VALUE,
    ROOT_KEY,
    SECONDARY_EDGES,
    Graph,
    Word,
    features_of,
)
from workbench.formats.text import lines_of, split_tokens
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.gaps import Node, joined
from workbench.trees.tree import Tree

HEADER = "#FORMAT 4\n"

_ROOT = "0"
_FIRST_PHRASE = 500
_PHRASE = re.compile(r"#([5-9]\d\d|\d{4,})")
_LIKE_SYNTAX = r"\\*(?:#\d{3,}$|#[BE]OS$|%%)"  # such a word gets a backslash before it
_ESCAPED = re.compile(rf"^\\(?={_LIKE_SYNTAX})")
_COMMENT = "%%"
_IDENTIFIER = "id = "


def export_graphs(pieces: Iterable[str], file: str) -> Iterator[Graph]:
    """The tables before the first sentence are passed over."""
    graph = None
    is_in_table = False
    comments: list[str] = []  # for the next sentence
    lines = (line for piece in pieces for line in lines_of(piece))
    for number, line in enumerate(lines, 1):
        columns = split_tokens(line)
        first = columns[0] if columns else _COMMENT
        if first == "#BOS":
            if graph:
                graph.fail("the sentence has no #EOS")
                yield graph
            graph = Graph(number, "".join(columns[1:2]), comments)
            comments = []
            comment = line.partition(_COMMENT)[2].strip()
            if comment.startswith(_IDENTIFIER):
                graph.identifier = comment.removeprefix(_IDENTIFIER)
            elif comment:
                graph.comments.append(f"# {comment}")
        elif graph and first == "#EOS":
            graph.is_failed_parse = not (graph.words or graph.phrases or graph.fault)
            yield graph
            graph = None
        elif graph and columns and not first.startswith(_COMMENT):
            _add_line(graph, columns, number)
        elif first in ("#BOT", "#EOT"):
            is_in_table = first == "#BOT"
        elif first.startswith(_COMMENT) and not (graph or is_in_table):
            comments += [f"# {text}"] if (text := line.strip().lstrip("% ")) else []
        elif not (is_in_table or first == "#FORMAT" or first.startswith(_COMMENT)):
            raise WorkbenchError(f"{file}:{number}: this is in no sentence: {excerpt(line)}")
    if graph:
        graph.fail("the sentence has no #EOS")
        yield graph


def _add_line(graph: Graph, columns: list[str], line: int) -> None:
    """A secondary edge takes two columns, so their number tells whether there is a lemma."""
    comments = (index for index, text in enumerate(columns) if index > 4 and text[:2] == _COMMENT)
    columns = columns[: next(comments, None)]
    if len(columns) % 2:
        columns.insert(1, NO_VALUE if columns[0] != NO_VALUE else "")
    if len(columns) < 6 or not columns[5].isdecimal():
        graph.fail(f"expected a word, tag, morphology, edge and parent: {' '.join(columns)}", line)
        return
    form, lemma, tag, morphology, function, parent, *secondary = columns
    if _PHRASE.fullmatch(form):
        key = form
        graph.phrases.append((key, tag))
    else:
        key = f"word {len(graph.words) + 1}"
        graph.words.append(Word(key, _ESCAPED.sub("", form), tag, lemma, features_of(morphology)))
    graph.edges.append((ROOT_KEY if parent == _ROOT else f"#{parent}", key, function))
    graph.left_out[SECONDARY_EDGES] += len(secondary) // 2


def export_text(tree: Tree, number: int, identifier: str = "", comments: Iterable[str] = ()) -> str:
    """The format numbers its sentences, so an identifier that is no number becomes a comment."""
    numbers = count(_FIRST_PHRASE)
    words: dict[int, list[str]] = {}
    phrases: list[list[str]] = []

    def add(node: Node) -> list[str]:
        """It gives the node's row, which still lacks its parent."""
        function = node.label.suffix[1:] or NO_VALUE
        if node.leaf:
            row = words[node.positions[0]] = [*_word_columns(node.leaf), function]
            return row
        rows = list(map(add, node.children))
        own = next(numbers)
        for row in rows:
            row.append(str(own))
        phrases.append([f"#{own}", NO_VALUE, node.label.category, NO_VALUE, function])
        return phrases[-1]

    for top in joined(tree).children:
        add(top).append(_ROOT)
    key = identifier if identifier.isdecimal() else str(number)
    comment = f" {_COMMENT} {_IDENTIFIER}{identifier}" if identifier not in ("", key) else ""
    lines = map("\t".join, [*(words[position] for position in sorted(words)), *phrases])
    before = [f"{_COMMENT} {line.lstrip('# ')}" for each in comments for line in each.splitlines()]
    return "\n".join([*before, f"#BOS {key}{comment}", *lines, f"#EOS {key}"]) + "\n"


def _word_columns(leaf: Tree) -> list[str]:
    form, lemma = (
        text.replace("-LRB-", "(").replace("-RRB-", ")") for text in (leaf.word, leaf.lemma)
    )
    tag = leaf.label.category.replace("[", "(").replace("]", ")")
    is_one = leaf.features.count("=") == 1
    morphology = leaf.features.removeprefix("morph=") if is_one else leaf.features
    form = "\\" * bool(re.match(_LIKE_SYNTAX, form)) + form
    return [form, lemma or NO_VALUE, tag, morphology or NO_VALUE]
