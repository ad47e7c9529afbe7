"""Tables of function tags and empty elements."""

from collections.abc import Mapping
from dataclasses import replace

from workbench.reporting.table import Column, Table
from workbench.scoring.brackets.full_trees import FullScore

_SCORES = [
    Column("gold", "gold", ","),
    Column("test", "parsed", ","),
    Column("precision", "P", ".1f"),
    Column("recall", "R", ".1f"),
    Column("f1", "F1", ".1f"),
]


def totals_table(full: FullScore) -> Table:
    records = [{"name": metric.name, **tally.scores()} for metric, tally in full.tallies.items()]
    return Table("", [Column("name", ""), *_SCORES], records)


def detail_tables(full: FullScore | None) -> dict[str, Table]:
    tables = {}
    if full and full.wanted.functions:
        columns = [Column("function_tag", "tag"), *_SCORES]
        title = "Function tags, on brackets that match"
        tables["function_tags"] = Table(title, columns, full.by_tag())
    if full and full.wanted.empty:
        columns = [Column("element", "kind"), *_SCORES]
        columns.append(Column("antecedent_f1", "with antecedents", ".1f"))
        tables["empty_kinds"] = Table("Empty elements", columns, full.by_kind())
    return tables


def confusions_table(full: FullScore) -> Table:
    columns = [Column("gold", "gold"), Column("test", "parsed as"), Column("count", "count", ",")]
    return Table("Function tags confused", columns, full.confusions())


def details_by_system(scores: list[tuple[str, FullScore | None]]) -> Mapping[str, Table]:
    joined: dict[str, Table] = {}
    for system, full in scores:
        for name, table in detail_tables(full).items():
            earlier = joined[name].records if name in joined else []
            records = [{"system": system, **record} for record in table.records]
            joined[name] = replace(table, records=[*earlier, *records], group="system")
    return joined
