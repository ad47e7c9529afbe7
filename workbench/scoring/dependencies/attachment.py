"""Attachment scores: for the dependencies that trees imply, and for CoNLL files."""

import hashlib
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from workbench.corpora.dependency_corpus import DependencyCorpus
from workbench.corpora.unmatched import report_absent
from workbench.problems import WorkbenchError, counted, notice
from workbench.scoring.pairing import word_difference
from workbench.scoring.percentages import percentage
from workbench.trees.dependencies import Token, structure_faults
from workbench.version import __version__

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


def _is_punctuation(token: Token, tags: frozenset[str] | None) -> bool:
    """By the given tags; or by the universal tag; or, as in CoNLL-X, by the word's characters."""
    if tags is not None:
        return token.tag in tags or token.universal_tag in tags
    if token.universal_tag == "PUNCT" or token.tag in ("``", "''"):
        return True
    return token.universal_tag != "SYM" and all(
        unicodedata.category(c)[0] == "P" for c in token.word
    )


def score_conll(
    gold: DependencyCorpus,
    test: DependencyCorpus,
    with_punctuation: bool,
    tags: frozenset[str] | None,
    max_length: int | None,
) -> dict[str, Any]:
    _check_pairing(gold, test)
    if tags and not with_punctuation:
        present = {tag for s in gold.sentences for t in s for tag in (t.tag, t.universal_tag)}
        report_absent("--punctuation", tags, present, "tag")
    for corpus in (gold, test):
        if broken := sum(bool(structure_faults(tokens)) for tokens in corpus.sentences):
            notice(
                f"{corpus.name}: not trees, and scored as they are: {counted(broken, 'sentence')}"
            )
    chosen = [
        (ours, theirs)
        for ours, theirs in zip(gold.sentences, test.sentences, strict=True)
        if not max_length or len(ours) <= max_length
    ]
    pairs = [
        paired(
            ours, theirs, (with_punctuation or not _is_punctuation(token, tags) for token in ours)
        )
        for ours, theirs in chosen
    ]
    total = count_attachments([pair for sentence in pairs for pair in sentence])
    exact = sum(counts.right_arcs == counts.arcs for counts in map(count_attachments, pairs))
    scored_columns = [
        (token.word, token.tag, token.head, token.relation, token.universal_tag)
        for ours, _ in chosen
        for token in ours
    ]
    data = hashlib.sha256(repr(scored_columns).encode()).hexdigest()[:12]
    punctuation = "scored" if with_punctuation else " ".join(sorted(tags or ["left-out"]))
    settings = f"len:{max_length or 'all'}|punct:{punctuation}"
    return attachment_scores(total) | {
        "exact": percentage(exact, len(chosen)),
        "sentences": len(chosen),
        "words": total.arcs,
        "signature": f"attachment|{settings}|gold:{data}|version:{__version__}",
    }


def _check_pairing(gold: DependencyCorpus, test: DependencyCorpus) -> None:
    for index, sentences in enumerate(zip(gold.sentences, test.sentences, strict=False)):
        ours, theirs = ([token.word for token in tokens] for tokens in sentences)
        if difference := word_difference(
            index + 1, ours, theirs, gold.places[index], test.places[index]
        ):
            raise WorkbenchError(difference)
    if len(gold.sentences) != len(test.sentences):
        shorter, longer = sorted((gold, test), key=lambda corpus: len(corpus.sentences))
        raise WorkbenchError(
            f"{gold.name} has {counted(len(gold.sentences), 'sentence')} and {test.name} has "
            f"{len(test.sentences):,}; the first without a partner is at "
            f"{longer.places[len(shorter.sentences)]}"
        )
