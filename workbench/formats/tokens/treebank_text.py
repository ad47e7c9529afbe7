"""The running text behind a treebank, with its right sentences and tokens."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.formats.conll import NO_SPACE_AFTER, surface_tokens
from workbench.formats.tokens.segmenter import Tokens, starts_unspaced
from workbench.formats.tokens.tokenizer import TextToken
from workbench.trees.dependencies import DependencyTree
from workbench.trees.tree import Tree

_TEXT = re.compile(r"#\s*text\s*=(.*)")
_NEW_PARAGRAPH = re.compile(r"#\s*new(?:par|doc)\b")
_JOINED_WORDS = re.compile(r"(?<=[^\W_])_(?=[^\W_])")
_LONGEST_PARAGRAPH = 50  # sentences
_USUAL_PARAGRAPH = 10  # where the treebank marks none
_LEAST_SHARE = 0.005  # of the words, for a way of writing to be the treebank's own

MOSTLY_UNSPACED = 0.5  # of the gaps between tokens


class Passage(NamedTuple):
    text: str
    sentences: list[Tokens]

    @property
    def tokens(self) -> Tokens:
        return [token for sentence in self.sentences for token in sentence]


def passage_of(tree: DependencyTree) -> Passage:
    """The spaces are those of its `# text`, if that has its tokens, and else those of MISC."""
    surface = surface_tokens(tree)
    forms = [" ".join(token.form.split()) or "_" for token in surface]
    written = next((found[1] for found in map(_TEXT.match, tree.comments) if found), "")
    text = " ".join(written.split())
    starts = _starts(forms, text)
    if starts is None:
        spaces = (" " * (NO_SPACE_AFTER not in token.misc) for token in surface)
        text = "".join(map(str.__add__, forms, spaces)).rstrip()
        starts = _starts(forms, text) or []
    tokens = []
    for token, form, start in zip(surface, forms, starts, strict=True):
        words = tuple(word.word for word in tree.tokens[token.first : token.stop])
        tokens.append(TextToken(form, start, start + len(form), words if words[1:] else ()))
    return Passage(text, [tokens])


def _starts(forms: Sequence[str], text: str) -> list[int] | None:
    starts = []
    position = 0
    for form in forms:
        position += text.startswith(" ", position)
        if not text.startswith(form, position):
            return None
        starts.append(position)
        position += len(form)
    return starts if position == len(text) else None


def joined(passages: Iterable[Passage], spaces: Iterable[str]) -> Passage:
    """Each passage is followed by the next of the spaces."""
    texts = []
    sentences = []
    offset = 0
    for passage, space in zip(passages, spaces, strict=False):
        sentences += [
            [
                TextToken(word, start + offset, end + offset, parts)
                for word, start, end, parts in own
            ]
            for own in passage.sentences
        ]
        texts.append(passage.text + space)
        offset += len(texts[-1])
    return Passage("".join(texts).rstrip(), sentences)


def paragraph_ranges(trees: Sequence[DependencyTree]) -> Iterator[range]:
    """The treebank's own paragraphs or documents are used, unless they are single sentences."""
    starts = [n for n, tree in enumerate(trees) if any(map(_NEW_PARAGRAPH.match, tree.comments))]
    are_marked = 0 < 1.5 * len(starts) <= len(trees)
    step = _LONGEST_PARAGRAPH if are_marked else _USUAL_PARAGRAPH
    for start, stop in pairwise([0, *(starts if are_marked else ()), len(trees)]):
        yield from (range(first, min(first + step, stop)) for first in range(start, stop, step))


def unspaced_share(passages: Iterable[Passage]) -> float:
    """It is the share of the gaps between tokens that have no space."""
    gaps = [one.end == other.start for each in passages for one, other in pairwise(each.tokens)]
    return sum(gaps) / max(len(gaps), 1)


def guessed_passages(trees: Sequence[Tree]) -> list[Passage]:
    """Trees do not say where the spaces were, so the script decides. A _ inside a word was one.

    There are none if that would only put a space between every two words.
    """
    sample = [word for tree in trees[:: len(trees) // 500 + 1] for word in tree.words()]
    least = _LEAST_SHARE * len(sample)
    has_joined_words = sum(bool(_JOINED_WORDS.search(word)) for word in sample) > least
    if not has_joined_words and sum(starts_unspaced(word) for word in sample) <= 10 * least:
        return []
    passages = []
    for tree in trees:
        text = ""
        tokens = []
        for word in tree.words():
            form = _JOINED_WORDS.sub(" ", word) if has_joined_words else word
            form = form.replace("-LRB-", "(").replace("-RRB-", ")")
            if text and not starts_unspaced(text[-1]) and not starts_unspaced(form):
                text += " "
            tokens.append(TextToken(form, len(text), len(text) + len(form)))
            text += form
        passages.append(Passage(text, [tokens]))
    return passages
