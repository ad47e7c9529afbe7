"""Counting right heads and relations."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from workbench.scoring.percentages import percentage
from workbench.trees.dependencies import Token
from workbench.trees.heads import HeadRules

Pairs = list[tuple[Token, Token | None]]  # each scored word's gold token, and its parsed one


class AttachmentCounts(NamedTuple):
    arcs: int
    right_heads: int
    right_arcs: int  # head and relation both
    right_relations: int


def paired(gold: Sequence[Token], test: Sequence[Token], scored: Iterable[bool]) -> Pairs:
    """A failed parse has no tokens, and gets every word wrong."""
    return [(gold[i], test[i] if test else None) for i, is_scored in enumerate(scored) if is_scored]


def count_attachments(pairs: Pairs) -> AttachmentCounts:
    found = [
        (gold.head == test.head, gold.relation == test.relation) for gold, test in pairs if test
    ]
    heads = sum(head for head, _ in found)
    relations = sum(relation for _, relation in found)
    return AttachmentCounts(len(pairs), heads, sum(map(all, found)), relations)


def attachment_scores(total: AttachmentCounts) -> dict[str, float]:
    return {
        "uas": percentage(total.right_heads, total.arcs),
        "las": percentage(total.right_arcs, total.arcs),
        "label_accuracy": percentage(total.right_relations, total.arcs),
    }


def by_relation(pairs: Pairs) -> list[dict[str, Any]]:
    """The relations with most wrong heads first."""
    of_relation: dict[str, Pairs] = {}
    for pair in pairs:
        of_relation.setdefault(pair[0].relation, []).append(pair)
    proposed = Counter(test.relation for _, test in pairs if test)
    records: list[dict[str, Any]] = []
    for relation, own in of_relation.items():
        counts = count_attachments(own)
        record = {
            "relation": relation,
            "gold": counts.arcs,
            "wrong_heads": counts.arcs - counts.right_heads,
        }
        precision = percentage(counts.right_arcs, proposed[relation])
        records.append(record | attachment_scores(counts) | {"precision": precision})
    return sorted(records, key=lambda record: (-record["wrong_heads"], record["relation"]))


def fingerprint_of(heads: HeadRules) -> str:
    return hashlib.sha256(heads.text.encode()).hexdigest()[:8]
