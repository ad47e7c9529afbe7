"""Views of a grammar."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from workbench.models.model import Model
from workbench.problems import counted
from workbench.reporting.table import Column, Record, Table

TEXT_HEADER = "# treebank-workbench grammar, format version 1"


def grammar_summary(model: Model) -> dict[str, Any]:
    variant = model.transform.variant
    return {
        "variant": variant.name,
        "items": variant.canonical,
        **model.provenance._asdict(),
        **model.sizes(),
    }


def sizes_table(model: Model) -> Table:
    data = model.provenance
    return Table(
        f"Grammar {model.transform.variant.name}",
        [Column("name", ""), Column("size", "", ",")],
        [{"name": name.replace("_", " "), "size": size} for name, size in model.sizes().items()],
        [
            f"From {counted(data.trees, 'tree')} with {counted(data.tokens, 'token')}, "
            f"fingerprint {data.fingerprint}."
        ],
    )


def split_counts(subsymbols: Sequence[Record]) -> list[str]:
    counts = Counter(record["symbol"] for record in subsymbols)
    listed = ", ".join(f"{symbol}\xa0{count}" for symbol, count in counts.most_common())
    return [f"Subsymbols: {listed}"] * bool(counts)


def hierarchy_tables(subsymbols: Sequence[Record]) -> list[Table]:
    """For each symbol, its subsymbols as the leaves of the tree of splits."""
    columns = [
        Column("branch", "splits", "s", is_left=True),
        Column("subsymbol", "subsymbol", "s", is_left=True),
    ]
    columns += [Column("share", "%", ".1f"), Column("text", "likeliest", most=120)]
    tables = []
    for symbol, group in groupby(subsymbols, key=lambda record: record["symbol"]):
        records = list(group)
        deepest = max(len(record["path"]) for record in records)
        rows = [
            {
                **record,
                "branch": _branch(record["path"], deepest),
                "text": " · ".join(record["likeliest"]),
            }
            for record in records
        ]
        tables.append(Table(f"Subsymbols of {symbol}", columns, rows))
    return tables


def _branch(path: str, deepest: int) -> str:
    """A leaf's line of a tree in which the half 0 runs straight on and the half 1 drops below."""
    own = max(path.rfind("1"), 0)
    rails = "".join("│" if half == "0" else " " for half in path[:own])
    return (rails + "".join("┬" if half == "0" else "└" for half in path[own:])).ljust(
        deepest + 1, "─"
    )


def _right_side(rule: Record) -> str:
    expansion: str = rule["expansion"]
    return json.dumps(expansion, ensure_ascii=False) if rule["lexical"] else expansion


def rules_table(rules: Sequence[Record], symbol: str, top: int) -> Table:
    shown = sorted(rules, key=lambda rule: -rule["count"])[: top or None]
    more = f"The commonest {len(shown)} of {len(rules):,}; --top 0 shows all."
    return Table(
        f"Rules for {symbol}",
        [
            Column("rule", "rule"),
            Column("count", "count", ","),
            Column("probability", "probability", ".5f"),
        ],
        [{"rule": f"{rule['symbol']} → {_right_side(rule)}", **rule} for rule in shown],
        [more] * (len(shown) < len(rules)),
    )


def grammar_text(model: Model, rules: Sequence[Record]) -> str:
    """A rule to a line: SYMBOL -> EXPANSION [probability] count."""
    lines = [TEXT_HEADER, f"%variant {model.transform.variant.canonical}", "%start ROOT"]
    for lexical, heading in ((False, "%rules"), (True, "%lexicon")):
        lines.append(heading)
        lines += [
            f"{rule['symbol']} -> {_right_side(rule)} [{rule['probability']:.8g}] {rule['count']}"
            for rule in rules
            if rule["lexical"] == lexical
        ]
    return "\n".join(lines) + "\n"
