"""The two columns of tags, XPOS and UPOS, of which a treebank may have either or both.

A parser predicts a fine tag and a coarse one for each word. The fine tag is the XPOS, or else the
UPOS. The coarse tag is the UPOS with the word's inflection, since case decides many relations.
"""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.models.tagging.morphology.analyser import filled
from workbench.trees.dependencies import BLANK, DependencyTree, shown_tag, tokens_of
from workbench.trees.sentence import Sentence
from workbench.trees.tree import Tree

_INFLECTIONS = ("Case=", "VerbForm=")  # the first of these features that a word has


class CoarseTag(NamedTuple):
    universal_tag: str = BLANK
    inflection: str = BLANK

    @property
    def name(self) -> str:
        """A tagger's classes have names, under which model files store them."""
        return "\t".join(self)

    @staticmethod
    @cache
    def named(name: str) -> "CoarseTag":
        return CoarseTag(*name.split("\t", 1))


@lru_cache(maxsize=1 << 14)
def inflection_in(features: str) -> str:
    parts = features.split("|")
    return next((part for name in _INFLECTIONS for part in parts if part.startswith(name)), BLANK)


def coarse_tags(tree: Tree) -> list[CoarseTag]:
    return [
        CoarseTag(token.universal_tag, inflection_in(token.features)) for token in tokens_of(tree)
    ]


class TagColumns:
    def __init__(self, tags: Iterable[str], universal_tags: Iterable[str]) -> None:
        """The values that training had in each column."""
        self._tags = set(tags) - {BLANK}
        self._universal_tags = set(universal_tags) - {BLANK}

    @classmethod
    def of(cls, trees: Sequence[DependencyTree]) -> "TagColumns":
        pairs = {(token.tag, token.universal_tag) for tree in trees for token in tree.tokens}
        return cls(*zip(*pairs, strict=True))

    @property
    def has_tags(self) -> bool:
        return bool(self._tags)

    @property
    def has_universal_tags(self) -> bool:
        return bool(self._universal_tags)

    def knows_tag(self, tag: str) -> bool:
        return tag == BLANK or tag in self._tags or tag in self._universal_tags

    def fine(self, tree: DependencyTree) -> Sentence:
        tags = [token.tag if self._tags else shown_tag(token) for token in tree.tokens]
        return Sentence(tree.words(), tags)

    def given(self, sentence: Sentence) -> Sentence:
        """Each given tag goes into its own column, and the rest are blank."""
        blanks = [BLANK] * len(sentence.words)
        tags = [tag or BLANK for tag in sentence.tags or blanks]
        universal_tags = list(sentence.universal_tags or blanks)
        for position, tag in enumerate(sentence.tags or ()):
            is_universal = tag in self._universal_tags or tag == universal_tags[position]
            if is_universal and tag not in self._tags:
                tags[position] = BLANK
                if universal_tags[position] == BLANK:
                    universal_tags[position] = tag
        return Sentence(sentence.words, tags, universal_tags)

    def given_fine(self, sentence: Sentence) -> Sentence:
        """The fine tags are kept only if all the words have one."""
        given = self.given(sentence)
        fine = given.tags if self._tags else given.universal_tags
        return Sentence(given.words, fine if fine and BLANK not in fine else None)

    def given_main(self, sentence: Sentence) -> Sentence:
        """Its tags are the given UPOS, or the given XPOS if the treebank has no UPOS."""
        if not sentence.tags:
            return Sentence(sentence.words)
        given = self.given(sentence)
        return Sentence(given.words, given.universal_tags if self._universal_tags else given.tags)

    def completed(
        self, sentence: Sentence, fine: Sequence[str] | None, coarse: Sequence[CoarseTag]
    ) -> Sentence:
        """Predicted tags fill in wherever none are given."""
        tags = fine if fine and self._tags else [BLANK] * len(coarse)
        universal_tags, inflections = zip(*coarse, strict=True)
        if not sentence.tags:
            return Sentence(sentence.words, tags, universal_tags, inflections)
        given = self.given(sentence)
        return Sentence(
            sentence.words,
            filled(given.tags or (), tags),
            filled(given.universal_tags or (), universal_tags),
            inflections,
        )

    def for_features(self, tagged: Sentence) -> Sentence:
        """A column that the treebank lacks has the other's tags, so that every template works."""
        if not self._tags:
            return tagged._replace(tags=tagged.universal_tags)
        return tagged if self._universal_tags else tagged._replace(universal_tags=tagged.tags)

    def save(self, archive: Archive) -> None:
        archive.values.update(xpos=sorted(self._tags), upos=sorted(self._universal_tags))

    @classmethod
    def load(cls, archive: Archive) -> "TagColumns":
        columns = strings(archive.values["xpos"]), strings(archive.values["upos"])
        require(all(map(all, columns)), "an empty tag")
        return cls(*columns)
