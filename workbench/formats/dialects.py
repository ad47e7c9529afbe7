"""The conventions of treebank families, each rewritten into the Penn Treebank's.

After reading, every word stands alone under a tag, and every empty element under -NONE-.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import takewhile

from workbench.formats.brackets import UNTAGGED
from workbench.formats.writing import one_line
from workbench.problems import UsageError, excerpt, suggestion
from workbench.trees.tree import EMPTY_TAG, Label, Tree, phrase_label, plain_label

PENN_PUNCTUATION = frozenset({",", ":", ".", "``", "''"})
UNKNOWN_TAG = "XX"  # as in OntoNotes

FEATURES = re.compile(r"(?<=.)##.*##")
HISTORICAL_EMPTY = re.compile(r"\*(?:[^*]+\*)?(?:[-=]\d+)*")
_PHRASE_NAME = re.compile(r"(?!NNP$|PRP$|VBP$|WP$|RP$)[A-Z][A-Za-z]*P|S|SBAR|Nom\w*|\w+['′]")
_ZERO_IS_A_WORD = re.compile(r"(?:NUM|CD|N|NPR|FW|SYM|LS)(?:-.*)?")

# From the text of a label and the words in its bracket to the node that stands for it, if any.
LeafRule = Callable[[str, list[str]], Tree | None]


class IrregularTree(Exception):
    """The brackets balance, but the dialect has no meaning for one of them."""


def _leaf(tag: str, word: str) -> Tree:
    return Tree(plain_label(tag), (), word)


def _one_word(label: str, words: list[str]) -> str:
    if len(words) == 1:
        return words[0]
    bracket = excerpt(f"({' '.join([label, *words])})", 40)
    if not words:
        dialect = (
            "classroom if it is empty"
            if re.search(r"\w", label)
            else "floresta if it is punctuation"
        )
        hint = f"; pass --dialect {dialect}" if label else ""
        raise IrregularTree(f"{bracket} has no word{hint}")
    raise IrregularTree(
        f"{bracket} has {len(words)} words under one label; pass --dialect classroom if they "
        "are untagged words, cess if a word and its lemma, or spaced if one word"
    )


def _penn_leaf(label: str, words: list[str]) -> Tree:
    # Switchboard's disfluency markers are no more words than traces are.
    return _leaf(EMPTY_TAG if label == "-DFL-" else label, _one_word(label, words))


def _spmrl_label(text: str) -> Label:
    return phrase_label(FEATURES.sub("", text))


def _spmrl_leaf(label: str, words: list[str]) -> Tree:
    return Tree(_spmrl_label(label), (), _one_word(label, words))


def _historical_label(text: str) -> Label:
    return phrase_label(text, "-=;")


def is_historical_empty(tag: str, word: str) -> bool:
    if word == "0":
        return not _ZERO_IS_A_WORD.fullmatch(tag)
    is_symbol = tag == "SYM" or tag in _HISTORICAL_PUNCTUATION
    return bool(HISTORICAL_EMPTY.fullmatch(word)) and not is_symbol


def _historical_leaf(label: str, words: list[str]) -> Tree | None:
    word = _one_word(label, words)
    if label != EMPTY_TAG and is_historical_empty(label, word):
        return Tree(_historical_label(label), [_leaf(EMPTY_TAG, word)])
    # Hyphens belong to these tags (PRO-N); only an index or a Keyaki ";" part is a suffix.
    suffix = re.search(r"(?<=.)(?:;.*|(?:[-=]\d+)+)$", label)
    return (
        Tree(Label(label[: suffix.start()], suffix[0]), (), word) if suffix else _leaf(label, word)
    )


def without_lemma(token: str) -> str:
    """The word of word-lemma. Either may have hyphens: cut where the halves are most alike."""

    def likeness(cut: int) -> tuple[int, int]:
        letters = zip(token[:cut].casefold(), token[cut + 1 :].casefold(), strict=False)
        shared = takewhile(lambda pair: pair[0] == pair[1], letters)
        return len(list(shared)), -abs(2 * cut + 1 - len(token))

    cuts = [index for index in range(1, len(token) - 1) if token[index] == "-"]
    if len(cuts) % 2:
        return token[: cuts[len(cuts) // 2]]
    return token[: max(reversed(cuts), key=likeness)] if cuts else token


def _icepahc_leaf(label: str, words: list[str]) -> Tree | None:
    node = _historical_leaf(label, words)
    return Tree(node.label, (), without_lemma(node.word)) if node and node.word else node


def _cess_leaf(label: str, words: list[str]) -> Tree:
    if len(words) == 1 and HISTORICAL_EMPTY.fullmatch(words[0]) and not label.startswith("F"):
        return Tree(phrase_label(label), [_leaf(EMPTY_TAG, words[0])])
    if len(words) > 2 and not re.fullmatch(r"\d+\w?|\w\d+\w?", " ".join(words[2:])):
        raise IrregularTree(f"({label} {' '.join(words)}) is not a tag, a word and a lemma")
    return _leaf(label, _one_word(label, words[:1]))


def _floresta_label(text: str) -> Label:
    function, _, form = text.rpartition("+")
    return Label(form, f"-{function}") if function and form else plain_label(text)


def _floresta_leaf(label: str, words: list[str]) -> Tree:
    if label and not words and not re.search(r"\w", label):
        return _leaf(label, label)
    return Tree(_floresta_label(label), (), _one_word(label, words))


def looks_like_phrase(label: str) -> bool:
    return bool(_PHRASE_NAME.fullmatch(phrase_label(label).category))


def _classroom_leaf(label: str, words: list[str]) -> Tree:
    if label and not words:
        return Tree(phrase_label(label), [_leaf(EMPTY_TAG, "*")])
    if len(words) > 1 or (words and looks_like_phrase(label)):
        return Tree(phrase_label(label), [_leaf(UNKNOWN_TAG, word) for word in words])
    return _penn_leaf(label, words)


def _spaced_leaf(label: str, words: list[str]) -> Tree:
    return _penn_leaf(label, ["_".join(words)] if words else [])


@dataclass(frozen=True)
class Dialect:
    name: str
    description: str
    leaf: LeafRule = _penn_leaf
    label: Callable[[str], Label] = phrase_label
    punctuation: frozenset[str] = PENN_PUNCTUATION
    metadata: frozenset[str] = frozenset()  # labels of nodes that are not part of the sentence
    bare_words: bool = False  # whether a word may stand beside a phrase without a tag

    def rewrite(self, node: Tree) -> Tree | None:
        """The node in Penn conventions; None if it is all metadata."""
        text = node.label.text
        if text in self.metadata:
            return None
        if node.word:
            return self.leaf(text, [node.word])
        if all(child.label is UNTAGGED for child in node.children):
            return self.leaf(text, [child.word for child in node.children])
        if not text:
            raise IrregularTree("a bracket inside the tree has no label")
        children = self.rewrite_all(node.children, node)
        return Tree(self.label(text), children) if children else None

    def rewrite_all(self, children: Sequence[Tree], parent: Tree) -> list[Tree]:
        return [kept for child in children if (kept := self._rewrite_child(child, parent))]

    def _rewrite_child(self, child: Tree, parent: Tree) -> Tree | None:
        if child.label is not UNTAGGED:
            return self.rewrite(child)
        if self.bare_words:
            return _leaf(UNKNOWN_TAG, child.word)
        raise IrregularTree(
            f"the word '{excerpt(child.word, 20)}' has no tag in {excerpt(one_line(parent), 30)}; "
            "if untagged words are meant, pass --dialect classroom"
        )


def _tags(names: str) -> frozenset[str]:
    return frozenset(names.split())


_HISTORICAL_PUNCTUATION = _tags(", . : ; \" ' PUNC PU PUQ")
_HISTORICAL_METADATA = _tags("ID CODE METADATA")

PENN = Dialect("penn", "Penn Treebank, OntoNotes, Switchboard")
CHINESE = Dialect("chinese", "Chinese Treebank: PU is punctuation", punctuation=_tags("PU"))
SENTIMENT = Dialect("sentiment", "numbers for labels; no punctuation tags", punctuation=_tags(""))
SPMRL = Dialect(
    "spmrl",
    "##features## removed from labels",
    _spmrl_leaf,
    _spmrl_label,
    PENN_PUNCTUATION | _tags("PONCT PUNC PUNCT PUNT $, $. interp MAD MID sf sp yyCM yyDOT yyQUOT"),
)
HISTORICAL = Dialect(
    "historical",
    "Penn historical or Keyaki style: ID and CODE nodes removed, *T* and 0 are empty elements",
    _historical_leaf,
    _historical_label,
    _HISTORICAL_PUNCTUATION,
    _HISTORICAL_METADATA,
)
ICEPAHC = Dialect(
    "icepahc",
    "Penn historical style, with the lemma removed from each word-lemma",
    _icepahc_leaf,
    _historical_label,
    _HISTORICAL_PUNCTUATION,
    _HISTORICAL_METADATA,
)
CESS = Dialect(
    "cess",
    "(tag word lemma) leaves, with the lemma removed",
    _cess_leaf,
    punctuation=_tags("Fc Fd Fx Fp Fs Fe Faa Fat Fia Fit Fra Frc"),
)
FLORESTA = Dialect(
    "floresta",
    "FUNCTION+form labels; (,) is a comma",
    _floresta_leaf,
    _floresta_label,
    _tags(", : ; . ! ? ... -- \" ' « »"),
)
CLASSROOM = Dialect(
    "classroom", f"words without a tag get the tag {UNKNOWN_TAG}", _classroom_leaf, bare_words=True
)
SPACED = Dialect("spaced", "the spaces inside a word become _", _spaced_leaf)

DIALECTS = {
    dialect.name: dialect
    for dialect in (
        *(PENN, CHINESE, SPMRL, SENTIMENT, HISTORICAL),
        *(ICEPAHC, CESS, FLORESTA, CLASSROOM, SPACED),
    )
}


def as_written(whole_labels: frozenset[str]) -> Dialect:
    """For trees that the product wrote, whose dialect was dealt with when they were first read."""

    def label(text: str) -> Label:
        return plain_label(text) if text in whole_labels else phrase_label(text)

    return Dialect("penn", "the trees of a run", _plain_leaf, label)


def _plain_leaf(label: str, words: list[str]) -> Tree:
    return _leaf(label, _one_word(label, words))


def dialect_named(name: str) -> Dialect:
    if name not in DIALECTS:
        raise UsageError(
            f"unknown dialect '{name}'.{suggestion(name, DIALECTS)} Known: {', '.join(DIALECTS)}"
        )
    return DIALECTS[name]
