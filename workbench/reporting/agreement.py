"""The views of `workbench agree`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath
from typing import Any

from workbench.corpora.corpus import Corpus
from workbench.problems import counted
from workbench.reporting.report import Report
from workbench.reporting.scores import shareable
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.templates import filled
from workbench.scoring.agreement.agreement import Agreement

_CONTEXT = 3  # words on each side of an empty element


def words_at(words: Sequence[str], start: int, end: int) -> str:
    if start < end:
        return " ".join(words[start:end])
    return " ".join([*words[max(start - _CONTEXT, 0) : start], "_", *words[end : end + _CONTEXT]])


def _place(corpus: Corpus, indices: Sequence[int], side: str) -> dict[str, Any]:
    file, line = corpus.places[indices[0]] if indices else (None, None)
    return {f"file_{side}": file, f"line_{side}": line}


def _place_columns(agreement: Agreement) -> list[Column]:
    """With only one file on a side, its name is in the title."""

    def column(corpus: Corpus, side: str) -> Column:
        is_one_file = len({place.file for place in corpus.places}) == 1

        def shown(record: Record) -> str:
            file = record[f"file_{side}"]
            line = record[f"line_{side}"]
            return "" if not file else str(line) if is_one_file else f"{PurePath(file).name}:{line}"

        return Column(f"line_{side}", f"line in {side.upper()}", shown)

    return [column(agreement.first, "a"), column(agreement.second, "b")]


def _disagreements(agreement: Agreement, pair: tuple[int, int]) -> list[Record]:
    words = agreement.first.trees[pair[0]].words()
    places = _place(agreement.first, pair[:1], "a") | _place(agreement.second, pair[1:], "b")
    return [
        {"kind": each.kind, **places, "start": each.start, "end": each.end}
        | {"words": words_at(words, each.start, each.end), "a": each.first, "b": each.second}
        for each in agreement.differences[pair]
    ]


def _unmatched(agreement: Agreement) -> list[Record]:
    def text(corpus: Corpus, indices: Sequence[int]) -> str:
        return " | ".join(" ".join(corpus.trees[index].words()) for index in indices)

    return [
        {
            "kind": kind,
            **_place(agreement.first, ours, "a"),
            **_place(agreement.second, theirs, "b"),
        }
        | {"a": text(agreement.first, ours), "b": text(agreement.second, theirs)}
        for kind, ours, theirs in agreement.unmatched
    ]


def _summary_table(agreement: Agreement) -> Table:
    summary = agreement.summary
    notes = [
        f"A has {counted(summary['sentences_a'], 'sentence')} and B {summary['sentences_b']:,}. "
        f"The figures are over the {summary['matched_sentences']:,} with the same words, of which "
        f"{summary['identical_sentences']:,} agree in everything."
    ]
    if agreement.kappa is not None:
        notes.append(f"Cohen's kappa of the tags: {agreement.kappa:.3f}.")
    return Table(
        f"Agreement of A ({shareable(agreement.first.name)}) "
        f"and B ({shareable(agreement.second.name)})",
        [
            Column("measure", ""),
            Column("a", "in A", ","),
            Column("b", "in B", ","),
            Column("shared", "in both", ","),
            Column("agreement", "agreement, %", ".2f"),
        ],
        [
            {"measure": each.name, "a": each.first, "b": each.second}
            | {"shared": each.shared, "agreement": each.agreement}
            for each in agreement.measures
        ],
        notes,
    )


_SIDES = [Column("a", "A"), Column("b", "B")]


def agreement_report(agreement: Agreement) -> Report:
    places = _place_columns(agreement)
    kind = Column("kind", "kind")
    records = [each for pair in agreement.differences for each in _disagreements(agreement, pair)]
    counts = Counter((record["kind"], record["a"], record["b"]) for record in records)
    tables = {
        "summary": _summary_table(agreement),
        "disagreements": Table(
            "Disagreements", [*places, kind, Column("words", "words", most=60), *_SIDES], records
        ),
        "unmatched": Table(
            "Sentences that could not be compared",
            [*places, kind, *(column._replace(most=120) for column in _SIDES)],
            _unmatched(agreement),
        ),
        "commonest": Table(
            "The commonest disagreements",
            [kind, *_SIDES, Column("count", "count", ",")],
            [
                {"kind": name, "a": one, "b": other, "count": count}
                for (name, one, other), count in counts.most_common()
            ],
        ),
    }
    shown = {name: 40 for name in ("unmatched", "disagreements") if tables[name].records}
    return Report(tables, {"summary": 0, **shown}, agreement.summary)


def agreement_page(agreement: Agreement, report: Report) -> str:
    columns = [Column("kind", "kind"), Column("words", "words"), *_SIDES]
    sentences = [
        {
            "text": " ".join(agreement.first.trees[pair[0]].words()),
            "table": Table("", columns, _disagreements(agreement, pair)),
            "versions": [
                (side, shareable(str(corpus.places[index])), agreement.shown(corpus.trees[index]))
                for side, corpus, index in zip(
                    "AB", (agreement.first, agreement.second), pair, strict=True
                )
            ],
        }
        for pair in agreement.differences
    ]
    return filled(
        "agreement.html",
        summary=report.tables["summary"],
        others=[report.tables["unmatched"], report.tables["commonest"].first(15)],
        sentences=sentences,
    )
