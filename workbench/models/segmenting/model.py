"""The rules, and after them each learned step that does better: tokens, sentences, and words."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from workbench.formats.archive import Archive
from workbench.formats.tokens.segmenter import RuleSegmenter, Tokens
from workbench.formats.tokens.treebank_text import Passage
from workbench.variants.kinds import imported

if TYPE_CHECKING:  # the steps need numba, and most models have none of them
    from workbench.models.segmenting.cuts import Cutter
    from workbench.models.segmenting.ends import Ender
    from workbench.models.segmenting.multiwords import Splitter

_STEPS = {
    "cutter": "segmenting.cuts:Cutter",
    "ender": "segmenting.ends:Ender",
    "splitter": "segmenting.multiwords:Splitter",
}


@dataclass(frozen=True)
class LearnedSegmenter:
    rules: RuleSegmenter
    cutter: "Cutter | None" = None
    ender: "Ender | None" = None
    splitter: "Splitter | None" = None

    def tokens(self, lines: Sequence[str]) -> list[Tokens]:
        pairs = zip(lines, self.rules.tokens(lines), strict=True)
        return self._with_parts(
            self._cut([Passage(line, [tokens]) for line, tokens in pairs]), lines
        )

    def sentences(self, paragraphs: Sequence[str], language: str) -> list[list[Tokens]]:
        return self.improved(
            list(map(Passage, paragraphs, self.rules.sentences(paragraphs, language)))
        )

    def improved(self, by_rules: Sequence[Passage]) -> list[list[Tokens]]:
        tokens = self._cut(by_rules)
        if self.ender:
            ends = self.ender.ends(tokens, by_rules)
        else:
            ends = [{sentence[-1].end for sentence in each.sentences} for each in by_rules]
        tokens = self._with_parts(tokens, [passage.text for passage in by_rules])
        return list(map(_divided, tokens, ends))

    def cannot_cut(self, text: str) -> bool:
        return not (self.cutter and self.cutter.cuts_words) and self.rules.cannot_cut(text)

    def _cut(self, by_rules: Sequence[Passage]) -> list[Tokens]:
        return self.cutter.tokens(by_rules) if self.cutter else [each.tokens for each in by_rules]

    def _with_parts(self, of_texts: list[Tokens], texts: Sequence[str]) -> list[Tokens]:
        if self.splitter is None:
            return of_texts
        return self.splitter.with_parts(of_texts, texts)

    def save(self, archive: Archive) -> None:
        archive.values["steps"] = [name for name in _STEPS if getattr(self, name)]
        for name in archive.values["steps"]:
            getattr(self, name).save(archive.member(name))

    @classmethod
    def load(cls, rules: RuleSegmenter, archive: Archive) -> "LearnedSegmenter":
        names = archive.values["steps"]
        return cls(
            rules, **{name: imported(_STEPS[name]).load(archive.member(name)) for name in names}
        )


def _divided(tokens: Tokens, ends: set[int]) -> list[Tokens]:
    sentences: list[Tokens] = [[]]
    for token in tokens:
        sentences[-1].append(token)
        if token.end in ends:
            sentences.append([])
    return list(filter(None, sentences))
