"""Reading and writing CoNLL-U and CoNLL-X."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from workbench.problems import WorkbenchError, excerpt, listed, notice
from workbench.trees.corpus import Place
from workbench.trees.dependencies import (
    Token,
    branching_labels,
    implied_dependencies,
    report_uncovered_labels,
)
from workbench.trees.heads import HeadRules
from workbench.trees.sources import first_file, tree_files
from workbench.trees.text import display_name, lines_of, peek_text, read_text
from workbench.trees.tree import Tree

NO_HEAD = -1  # written "_"
_TOKEN_LINE = re.compile(
    r"\d+(?:[-.]\d+)?(?:\t[^\t]*){7,}|\d+(?:[-.]\d+)?(?: +\S+){5} +(?:\d+|_)(?: +\S+){3} *"
)


@dataclass
class DependencyCorpus:
    name: str
    sentences: list[list[Token]] = field(default_factory=list)
    places: list[Place] = field(default_factory=list)
    multiword_tokens: int = 0  # these and empty nodes are counted, and have no part in the tree
    empty_nodes: int = 0


def is_conll(path: str | Path, encoding: str | None = None) -> bool:
    """Whether the first line that is not a comment is a token's."""
    file = first_file(path)
    lines = (line for line in lines_of(peek_text(file, encoding) if file else "") if line.strip())
    return bool(_TOKEN_LINE.fullmatch(next((line for line in lines if line[0] != "#"), "")))


def read_conll(path: str | Path, encoding: str | None = None) -> DependencyCorpus:
    corpus = DependencyCorpus(display_name(path))
    for file in tree_files([path]):
        tokens: list[Token] = []
        for number, line in enumerate(lines_of(read_text(file, encoding)), 1):
            if not line.strip():
                tokens = []
            elif not line.startswith("#"):
                _add_line(line, Place(display_name(file), number), tokens, corpus)
    return corpus


def _add_line(line: str, place: Place, tokens: list[Token], corpus: DependencyCorpus) -> None:
    fields = line.rstrip(" ").split("\t") if "\t" in line else line.split()
    if len(fields) < 8 or any(fields[10:]):
        raise WorkbenchError(f"{place}: not a CoNLL line of 10 columns: {excerpt(line)}")
    number, word, _, universal_tag, tag, _, head, relation = fields[:8]
    if re.fullmatch(r"\d+-\d+", number):
        corpus.multiword_tokens += 1
    elif re.fullmatch(r"\d+\.\d+", number):
        corpus.empty_nodes += 1
    elif number != str(len(tokens) + 1):
        hint = "; a blank line must end each sentence" if number == "1" else ""
        raise WorkbenchError(
            f"{place}: expected word {len(tokens) + 1}, found '{excerpt(number)}'{hint}"
        )
    elif not re.fullmatch(r"[0-9]{1,9}|_", head):
        raise WorkbenchError(f"{place}: the head '{excerpt(head, 20)}' is not a number")
    else:
        if not tokens:
            corpus.sentences.append(tokens)
            corpus.places.append(place)
        tokens.append(
            Token(word, tag, NO_HEAD if head == "_" else int(head), relation, universal_tag)
        )


def trees_as_conllu(
    trees: Iterable[Tree], numbers: Iterable[int], rules: HeadRules
) -> Iterator[str]:
    """Each sentence's number is its tree's, since the format has no place for one without words."""
    empty = []
    phrase_labels = set()
    for number, tree in zip(numbers, trees, strict=True):
        phrase_labels |= branching_labels([tree])
        if tree.children:
            yield _sentence_text(implied_dependencies(tree, rules), number)
        else:
            empty.append(str(number))
    report_uncovered_labels(phrase_labels, rules)
    if empty:
        notice(f"CoNLL-U cannot hold a sentence without words; left out number {listed(empty)}")


def _sentence_text(tokens: Sequence[Token], number: int) -> str:
    lines = [f"# sent_id = {number}", f"# text = {' '.join(token.word for token in tokens)}"]
    lines += [
        f"{index}\t{token.word}\t_\t_\t{token.tag}\t_\t{token.head}\t{token.relation}\t_\t_"
        for index, token in enumerate(tokens, 1)
    ]
    return "\n".join(lines) + "\n\n"
