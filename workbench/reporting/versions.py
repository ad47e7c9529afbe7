"""The views of `workbench agree`, for more than two versions."""

from collections.abc import Iterator
from pathlib import PurePath
from statistics import mean
from typing import Any

from workbench.reporting.agreement import words_at
from workbench.reporting.report import Report
from workbench.reporting.scores import shareable
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.templates import filled
from workbench.scoring.agreement.versions import NAMES, Versions


def _place(record: Record) -> str:
    return f"{PurePath(record['file']).name}:{record['line']}"


def _pairs_table(versions: Versions) -> Table:
    measures = {m.key: m.name for agreement in versions.pairs.values() for m in agreement.measures}
    records: list[dict[str, Any]] = [
        {"pair": f"{NAMES[one]} and {NAMES[other]}", **agreement.summary}
        for (one, other), agreement in versions.pairs.items()
    ]
    means = {
        key: mean(known) if (known := [r[key] for r in records if r.get(key) is not None]) else None
        for key in (*measures, "tagging_kappa")
    }
    columns = [
        Column("pair", "versions"),
        Column("matched_sentences", "sentences", ","),
        *(Column(key, name, ".2f") for key, name in measures.items() if means[key] is not None),
        Column("tagging_kappa", "kappa of tags", ".3f"),
    ]
    names = [f"{NAMES[n]} is {shareable(each.name)}." for n, each in enumerate(versions.corpora)]
    return Table("Agreement, %", columns, [*records, {"pair": "mean", **means}], [" ".join(names)])


def _place_of(versions: Versions, sentence: dict[int, int]) -> dict[str, Any]:
    version, index = next(iter(sentence.items()))
    return versions.corpora[version].places[index]._asdict()


def _disagreements(versions: Versions, sentence: dict[int, int]) -> Iterator[Record]:
    trees = versions.trees_of(sentence)
    first = next(iter(trees.values()))
    for kind, start, end, _, values in versions.disputes(first, trees):
        place = {"kind": kind, **_place_of(versions, sentence), "start": start, "end": end}
        sides = {NAMES[each].lower(): values.get(each) for each in range(len(versions.corpora))}
        yield place | {"words": words_at(first.words(), start, end)} | sides


def _columns(versions: Versions) -> list[Column]:
    sides = [Column(name.lower(), name) for name in NAMES[: len(versions.corpora)]]
    return [Column("kind", "kind"), Column("words", "words", most=60), *sides]


def versions_report(versions: Versions) -> Report:
    place = Column("line", "place", _place, is_left=True)
    disagreements = [row for each in versions.sentences for row in _disagreements(versions, each)]
    unmatched = [
        _place_of(versions, sentence)
        | {"versions": ", ".join(NAMES[version] for version in sentence)}
        | {"words": " ".join(next(iter(versions.trees_of(sentence).values())).words())}
        for sentence in versions.sentences
        if len(sentence) < len(versions.corpora)
    ]
    summary = _pairs_table(versions)
    tables = {
        "summary": summary,
        "disagreements": Table("Disagreements", [place, *_columns(versions)], disagreements),
        "unmatched": Table(
            "Sentences that some versions lack",
            [place, Column("versions", "only in"), Column("words", "words", most=120)],
            unmatched,
        ),
    }
    shown = {name: 40 for name in ("unmatched", "disagreements") if tables[name].records}
    means = {key: value for key, value in summary.records[-1].items() if key != "pair"}
    return Report(tables, {"summary": 0, **shown}, means)


def versions_page(versions: Versions, report: Report) -> str:
    shown = versions.pairs[0, 1].shown
    sentences = []
    for sentence in versions.sentences:
        if records := list(_disagreements(versions, sentence)):
            trees = versions.trees_of(sentence)
            places = [
                versions.corpora[version].places[index] for version, index in sentence.items()
            ]
            sentences.append(
                {
                    "text": " ".join(next(iter(trees.values())).words()),
                    "table": Table("", _columns(versions), records),
                    "versions": [
                        (NAMES[version], shareable(str(place)), shown(tree))
                        for (version, tree), place in zip(trees.items(), places, strict=True)
                    ],
                }
            )
    tables = report.tables
    return filled(
        "agreement.html",
        summary=tables["summary"],
        others=[tables["unmatched"]],
        sentences=sentences,
    )
