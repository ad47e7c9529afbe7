"""Attachment scores, as docs/dependencies.md defines them: one row of counts a sentence."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.problems import counted, listed, notice
from workbench.scoring.dependencies.attachment import (
    AttachmentCounts,
    attachment_scores,
    count_attachments,
    fingerprint_of,
    paired,
)
from workbench.scoring.dependencies.official import NO_PARTNER
from workbench.scoring.metrics import LAS, UAS, Metric
from workbench.scoring.pairing import aligned
from workbench.scoring.percentages import percentage
from workbench.scoring.scorer import NO_MERGES, Merges, Score, Scorer, frame_of
from workbench.trees.dependencies import BLANK, Token, structure_faults, tokens_of
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree
from workbench.version import __version__


class Convention(NamedTuple):
    ud: bool  # as in the CoNLL 2018 shared task: every word, and no subtypes of relations
    punctuation: frozenset[str] | None  # the tags to leave out; None goes by UPOS and characters

    def is_scored(self, token: Token) -> bool:
        if self.ud:
            return True
        if self.punctuation is not None:
            return token.tag not in self.punctuation and token.universal_tag not in self.punctuation
        if token.universal_tag == "PUNCT" or token.tag in ("``", "''"):
            return False
        are_marks = all(unicodedata.category(character)[0] == "P" for character in token.word)
        return token.universal_tag == "SYM" or not are_marks

    def compared(self, tokens: Sequence[Token]) -> Sequence[Token]:
        if not self.ud:
            return tokens
        return [
            token._replace(relation=token.relation.partition(":")[0])
            if ":" in token.relation
            else token
            for token in tokens
        ]

    @property
    def text(self) -> str:
        if self.ud:
            return "punct:scored|subtypes:ignored"
        if self.punctuation is None:
            return "punct:left-out"
        return f"punct:{' '.join(sorted(self.punctuation)) or 'scored'}"


class ArcRow(NamedTuple):
    sentence: int  # its number among all the gold trees
    length: int
    arcs: int  # without punctuation, where that is left out
    right_heads: int
    right_arcs: int
    right_relations: int
    exact: int
    right_upos: int  # of all its words
    right_xpos: int
    failed: int


@dataclass(frozen=True)
class ArcScore(Score):
    scorer: "ArcScorer"
    parses: Sequence[Sequence[Token]]  # as they were compared; a failed one may have no tokens

    @cached_property
    def summary(self) -> dict[str, Any]:
        return self._summary()

    def _summary(self) -> dict[str, Any]:
        """A column of tags that the gold trees lack has no figure."""
        total = self.rows.sum()
        tagging = {
            key: percentage(total[f"right_{key}"], total["length"]) if is_there else None
            for key, is_there in self.scorer.tag_columns.items()
        }
        return {
            **attachment_scores(AttachmentCounts(*total[list(AttachmentCounts._fields)])),
            **tagging,
            "exact": percentage(total["exact"], len(self.rows)),
            "sentences": len(self.rows),
            "words": int(total["arcs"]),
            "failed": int(total["failed"]),
            "signature": self.scorer.signature(),
        }


class ArcScorer(Scorer):
    """Parses that are bracketed trees are turned into dependencies by the head rules."""

    metrics: Sequence[Metric] = (LAS, UAS)
    _foreign_share = 0.05  # of the arcs, at which unknown relations suggest another scheme

    def __init__(
        self,
        corpus: Corpus,
        max_length: int | None,
        convention: Convention,
        heads: HeadRules,
        only: Sequence[int] = (),
    ) -> None:
        super().__init__(corpus, max_length, only)
        self.convention = convention
        self.heads = heads
        self._whole = [tokens_of(tree, heads) for tree in self.trees]
        self.gold = list(map(convention.compared, self._whole))
        self.kept = [list(map(convention.is_scored, tokens)) for tokens in self.gold]
        tokens = [token for each in self.gold for token in each]
        self.tag_columns = {
            "upos": any(token.universal_tag != BLANK for token in tokens),
            "xpos": any(token.tag != BLANK for token in tokens),
        }
        _report_broken(corpus)

    @cached_property
    def _fingerprint(self) -> str:
        columns = [token[:5] for tokens in self._whole for token in tokens]
        return hashlib.sha256(repr(columns).encode()).hexdigest()[:12]

    def signature(self, merges: Merges = NO_MERGES) -> str:
        return f"attachment|{self._settings()}|gold:{self._fingerprint}|version:{__version__}"

    def _settings(self) -> str:
        return f"len:{self.max_length or 'all'}|{self.convention.text}"

    @property
    def conventions(self) -> dict[str, Any]:
        ud, tags = self.convention
        return {
            "punctuation": sorted(tags or ()),
            "has_punctuation_tags": tags is not None,
            "ud": ud,
        }

    def score_corpus(self, test: Corpus, counts_only: bool = False) -> ArcScore:
        score = self.score(aligned(self.corpus, test, self.chosen).trees)
        self.report_oddities(score, test)
        return score

    def score(self, trees: Sequence[Tree], merges: Merges = NO_MERGES) -> ArcScore:
        parses = [self.convention.compared(tokens_of(tree, self.heads)) for tree in trees]
        return ArcScore(self, parses, rows=frame_of(self.rows_of(parses, trees)), trees=trees)

    def rows_of(self, parses: Sequence[Sequence[Token]], trees: Sequence[Tree]) -> list[ArcRow]:
        failures = [tree.is_fallback for tree in trees]
        return list(map(_row, self.numbers, self.gold, parses, self.kept, failures))

    def right_and_scored(
        self, positions: Sequence[int], trees: Sequence[Tree], merges: Merges
    ) -> list[tuple[int, int]]:
        counts = []
        for position, tree in zip(positions, trees, strict=True):
            parse = self.convention.compared(tokens_of(tree, self.heads))
            found = count_attachments(paired(self.gold[position], parse, self.kept[position]))
            counts.append((found.right_arcs, found.arcs))
        return counts

    def report_oddities(self, score: ArcScore, test: Corpus) -> None:
        _report_broken(test)
        self._report_foreign_relations(score, test.name)

    def _report_foreign_relations(self, score: ArcScore, name: str) -> None:
        known = {token.relation for tokens in self.gold for token in tokens}
        by_letters = {relation.casefold(): relation for relation in sorted(known)}
        used = Counter(token.relation for tokens in score.parses for token in tokens)
        foreign = Counter({relation: used[relation] for relation in used.keys() - known})
        del foreign[NO_PARTNER.relation]
        if alike := sorted(each for each in foreign if each.casefold() in by_letters):
            pairs = [f"{each} against {by_letters[each.casefold()]}" for each in alike]
            notice(
                f"{name}: relations that differ from the gold ones only in case count as wrong: "
                + listed(pairs)
            )
        elif foreign.total() >= max(10, used.total() * self._foreign_share):
            commonest = sorted(foreign, key=lambda relation: (-foreign[relation], relation))
            notice(
                f"{name}: {foreign.total():,} arcs have relations that no gold tree has "
                f"({listed(commonest)}); if it follows another scheme, LAS is too low"
            )


class ImpliedArcScorer(ArcScorer):
    """The gold trees are bracketed too, so the scores depend on the head rules."""

    _foreign_share = 0.5

    def _settings(self) -> str:
        return f"{super()._settings()}|heads:{fingerprint_of(self.heads)}"


def _row(
    number: int, gold: Sequence[Token], test: Sequence[Token], kept: list[bool], has_failed: bool
) -> ArcRow:
    counts = count_attachments(paired(gold, test, kept))
    pairs = list(zip(gold, test, strict=False))
    return ArcRow(
        number,
        len(gold),
        *counts,
        exact=int(counts.right_arcs == counts.arcs),
        right_upos=sum(ours.universal_tag == theirs.universal_tag for ours, theirs in pairs),
        right_xpos=sum(ours.tag == theirs.tag for ours, theirs in pairs),
        failed=int(has_failed and bool(gold)),
    )


def _report_broken(corpus: Corpus) -> None:
    if broken := sum(bool(structure_faults(tree.tokens)) for tree in corpus.dependency_trees):
        notice(
            f"{corpus.name}: in {counted(broken, 'sentence')} the arcs do not form one tree; they "
            "are scored as they are, and `workbench stats` lists them"
        )
