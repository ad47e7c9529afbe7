"""The views of `workbench doubts`."""

from collections.abc import Sequence
from pathlib import PurePath

from workbench.corpora.corpus import Corpus
from workbench.corpora.sentences import Entry
from workbench.formats.sources import source_at
from workbench.reporting.report import Report
from workbench.reporting.scores import shareable
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.templates import filled
from workbench.reporting.views import view_of
from workbench.scoring.doubts.ranking import Doubt

DOUBTS = "doubts"
BREACHES = "rules"

_SHOWN = 30  # rows
_MOST_DRAWN = 300
_CONTEXT = 4  # words on each side


def _place(record: Record) -> str:
    return f"{PurePath(record['file']).name}:{record['line']}"


def _place_columns(records: Sequence[Record]) -> list[Column]:
    has_ids = any(record["identifier"] for record in records)
    return [
        Column("line", "place", _place, is_left=True),
        *[Column("identifier", "identifier")] * has_ids,
    ]


def _record(corpus: Corpus, doubt: Doubt) -> Record:
    kind, start, end, found, proposed, _ = doubt.repair
    place = corpus.places[doubt.tree]
    words = view_of(corpus.structure).words(corpus.trees[doubt.tree])
    own = words[start:end] if end - start <= 7 else [*words[start:][:4], "...", *words[:end][-2:]]
    around = [*words[:start][-_CONTEXT:], f"«{' '.join(own)}»", *words[end:][:_CONTEXT]]
    return {
        "sentence": corpus.numbers[doubt.tree],
        "file": place.file,
        "line": place.line,
        "identifier": source_at(place).identifier,
        "kind": kind,
        "start": start,
        "end": end,
        "words": " ".join(words[start:end]),
        "context": " ".join(around),
        "found": found,
        "proposed": proposed,
        "log_odds": doubt.log_odds,
        "score": doubt.score,
    }


def doubts_report(
    corpus: Corpus, doubts: Sequence[Doubt] | None, breaches: Sequence[Record] | None
) -> Report:
    tables = {}
    if doubts is not None:
        records = [_record(corpus, doubt) for doubt in doubts]
        columns = [
            *_place_columns(records),
            Column("kind", "kind"),
            Column("context", "words"),
            Column("found", "there now"),
            Column("proposed", "proposed"),
            Column("score", "score", ".1f"),
        ]
        title = f"{'Doubts' if records else 'No doubts'} about {shareable(corpus.name)}"
        tables[DOUBTS] = Table(title, columns, records)
    if breaches is not None:
        columns = [Column("words", "words", most=50), Column("message", "message")]
        title = "Places that break the project's rules" if breaches else "No rule is broken"
        tables[BREACHES] = Table(title, [*_place_columns(breaches), *columns], breaches)
    return Report(tables, {name: _SHOWN if name == DOUBTS else 0 for name in tables})


def unsure_report(ranked: Sequence[tuple[Entry, float, float]]) -> Report:
    records = [
        {
            "sentence": entry.number,
            "file": entry.place.file,
            "line": entry.place.line,
            "identifier": source_at(entry.place).identifier,
            "words": " ".join(entry.typed or entry.sentence.words),
            "expected_errors": errors,
            "score": score,
        }
        for entry, errors, score in ranked
    ]
    columns = [
        *_place_columns(records),
        Column("words", "words", most=160),
        Column("expected_errors", "expected errors", ".1f"),
        Column("score", "score", ".2f"),
    ]
    return Report(
        {DOUBTS: Table("Sentences most worth annotating", columns, records)}, {DOUBTS: _SHOWN}
    )


def doubts_page(corpus: Corpus, doubts: Sequence[Doubt], report: Report) -> str:
    view = view_of(corpus.structure)
    records = report.tables[DOUBTS].records if doubts else []
    drawn = [
        {
            "record": record,
            "place": _place(record),
            "pictures": view.repair_pictures(corpus.trees[doubt.tree], doubt.repair),
        }
        for doubt, record in zip(doubts[:_MOST_DRAWN], records, strict=False)
    ]
    return filled(
        "doubts.html",
        title=f"Doubts about {shareable(corpus.name)}",
        breaches=report.tables.get(BREACHES),
        doubts=drawn,
        total=len(doubts),
    )
