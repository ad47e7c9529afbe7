"""Where one system's wrong arcs are: by relation, length, projectivity and sentence."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from workbench.corpora.unmatched import report_absent
from workbench.problems import notice
from workbench.scoring.dependencies.attachment import (
    Pairs,
    attachment_scores,
    by_relation,
    count_attachments,
)
from workbench.scoring.dependencies.scorer import ArcScore
from workbench.scoring.diagnosis import Case, Diagnosis, Records, Wrong, confusions
from workbench.scoring.percentages import percentage
from workbench.trees.dependencies import Token, non_projective
from workbench.trees.structures import DEPENDENCIES

WRONG_HEAD = "wrong head"
WRONG_RELATION = "wrong relation"
BOTH_WRONG = "both wrong"
CLASSES = (WRONG_HEAD, WRONG_RELATION, BOTH_WRONG)

_LENGTHS = ("root", "1", "2", "3-6", "over 6")  # as in McDonald and Nivre (2007)
_PROJECTIVITY = ("projective", "non-projective")


class ArcError(NamedTuple):
    kind: str
    number: int  # of the word, from 1
    gold: Token
    test: Token | None  # a failed parse may have none


def _error_class(gold: Token, test: Token | None) -> str | None:
    if test and test.head == gold.head:
        return None if test.relation == gold.relation else WRONG_RELATION
    return WRONG_HEAD if test and test.relation == gold.relation else BOTH_WRONG


class ArcCase(Case):
    structure = DEPENDENCIES

    def __init__(
        self, number: int, gold: Sequence[Token], test: Sequence[Token], kept: Sequence[bool]
    ) -> None:
        self.number = number
        self.gold = gold
        self.test = test
        self.scored = {
            word: (token, test[word - 1] if test else None)
            for word, token in enumerate(gold, 1)
            if kept[word - 1]
        }
        self.errors = [
            ArcError(kind, word, *pair)
            for word, pair in self.scored.items()
            if (kind := _error_class(*pair))
        ]
        self.wrong = len(self.errors)

    def wrong_parts(self) -> list[Wrong]:
        return [
            Wrong(number, gold.relation, kind, (test or gold).relation)
            for kind, number, gold, test in self.errors
        ]

    def text(self) -> str:
        return " ".join(token.word for token in self.gold)


def _lengths_of(tokens: Sequence[Token]) -> list[str]:
    def name(word: int, head: int) -> str:
        length = abs(word - head) if head else 0
        return _LENGTHS[length if length < 3 else 3 if length < 7 else 4]

    return [name(word, token.head) for word, token in enumerate(tokens, 1)]


def _projectivity_of(tokens: Sequence[Token]) -> list[str]:
    crossing = set(non_projective(tokens))
    return [_PROJECTIVITY[word in crossing] for word in range(1, len(tokens) + 1)]


class ArcDiagnosis(Diagnosis[ArcCase]):
    score: ArcScore

    def __init__(self, score: ArcScore) -> None:
        self.score = score
        scorer = score.scorer
        self.cases = list(map(ArcCase, scorer.numbers, scorer.gold, score.parses, scorer.kept))

    @cached_property
    def errors(self) -> list[ArcError]:
        return [error for case in self.cases for error in case.errors]

    def classes(self) -> Records:
        counts = Counter(error.kind for error in self.errors)
        return [
            {
                "class": name,
                "errors": counts[name],
                "share": percentage(counts[name], counts.total()),
            }
            for name in CLASSES
        ]

    def relations(self) -> Records:
        """The gold trees' relations come in the order of their errors, the most first."""
        errors = Counter(error.gold.relation for error in self.errors)
        records = by_relation([pair for case in self.cases for pair in case.scored.values()])
        records = [record | {"errors": errors[record["relation"]]} for record in records]
        return sorted(records, key=lambda record: -record["errors"])

    def lengths(self) -> Records:
        return self._by("length", _LENGTHS, _lengths_of)

    def projectivity(self) -> Records:
        return self._by("arcs", _PROJECTIVITY, _projectivity_of)

    def _by(
        self, key: str, names: Iterable[str], named: Callable[[Sequence[Token]], list[str]]
    ) -> Records:
        """UAS and LAS are of the gold arcs of each sort, and precision is of the parses' arcs."""
        of_gold: dict[str, Pairs] = defaultdict(list)
        of_test: dict[str, Pairs] = defaultdict(list)
        for case in self.cases:
            for tokens, groups in ((case.gold, of_gold), (case.test, of_test)):
                sorts = named(tokens)
                for word, pair in case.scored.items() if tokens else ():
                    groups[sorts[word - 1]].append(pair)
        records = []
        for name in names:
            gold = count_attachments(of_gold[name])
            test = count_attachments(of_test[name])
            record: dict[str, Any] = {key: name, "gold": gold.arcs, "test": test.arcs}
            record |= (
                attachment_scores(gold) if gold.arcs else dict.fromkeys(attachment_scores(gold))
            )
            record["precision"] = percentage(test.right_arcs, test.arcs) if test.arcs else None
            records.append(record)
        return records

    def relation_confusions(self) -> Records:
        return confusions(
            (gold.relation, test.relation, gold.word)
            for _, _, gold, test in self.errors
            if test and test.relation != gold.relation
        )

    def tag_confusions(self) -> Records:
        """UPOS is compared, or XPOS if the gold trees have no UPOS."""
        has_upos = self.score.scorer.tag_columns["upos"]
        tags = (
            (gold.universal_tag, test.universal_tag, gold.word)
            if has_upos
            else (gold.tag, test.tag, gold.word)
            for case in self.cases
            for gold, test in zip(case.gold, case.test, strict=False)
        )
        return confusions(each for each in tags if each[0] != each[1])

    def checked_label(self, label: str) -> str:
        if self.score.scorer.convention.ud and ":" in label:
            label = label.partition(":")[0]
            notice(f"--ud ignores subtypes, so these are errors of any {label}; --no-ud keeps them")
        tokens = (token for case in self.cases for token in (*case.gold, *case.test))
        report_absent("--label", [label], {token.relation for token in tokens}, "relation")
        return label
