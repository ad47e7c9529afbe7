"""A line of tokens, some with a tag and some inside brackets: (NP the old man/NN) boats."""

import re
from collections.abc import Callable

from workbench.problems import WorkbenchError, excerpt
from workbench.trees.sentence import ANY_LABEL
from workbench.trees.tree import EMPTY_TAG, Label, Tree, phrase_label, plain_label, under_root

_PIECE = re.compile(r"\([^ \t\n\r\f\v()]*|\)|[^ \t\n\r\f\v()]+")
_LOOKS_LIKE_A_TAG = re.compile(r"[A-Z][A-Z$+_:.-]*\d{0,2}")
_OPEN_TAG = plain_label(ANY_LABEL)
_HINT = "a bracket that is a word is written -LRB- or -RRB-"


def from_partial(line: str, is_tag: Callable[[str], bool]) -> Tree:
    """A word without a tag has ANY_LABEL. `is_tag` says whether the model has such a tag."""
    children: list[list[Tree]] = [[]]  # of the root, and of each open bracket
    labels = []
    for piece in _PIECE.findall(line):
        if piece[0] == "(":
            labels.append(piece[1:])
            children.append([])
        elif piece != ")":
            children[-1].append(_leaf(piece, is_tag))
        elif labels:
            phrase = _phrase(labels.pop(), children.pop(), is_tag, is_outermost=not labels)
            children[-1].append(phrase)
        else:
            raise WorkbenchError(f"a ) closes nothing; {_HINT}")
    if labels:
        raise WorkbenchError(f"'({excerpt(labels[-1], 20)}' is never closed; {_HINT}")
    return under_root(Tree(Label(""), children[0]))


def _leaf(token: str, is_tag: Callable[[str], bool]) -> Tree:
    word, _, tag = token[:-1].rpartition("/")  # the tag itself may be a slash
    tag += token[-1]
    if word and (tag == ANY_LABEL or is_tag(tag) or _LOOKS_LIKE_A_TAG.fullmatch(tag)):
        return Tree(plain_label(tag), (), word)
    return Tree(_OPEN_TAG, (), token)


def _phrase(
    label: str, children: list[Tree], is_tag: Callable[[str], bool], is_outermost: bool
) -> Tree:
    if not children:
        raise WorkbenchError(f"({label}) has no words; {_HINT}")
    first, *others = children
    if not label and (first.word or not is_outermost):
        raise WorkbenchError(f"a bracket has no label: (? stands for any, and {_HINT}")
    is_one_bare_word = first.word and first.label == _OPEN_TAG and not others
    if is_one_bare_word and label != ANY_LABEL and (is_tag(label) or label == EMPTY_TAG):
        return first.relabelled(plain_label(label))
    return Tree(phrase_label(label), children)
