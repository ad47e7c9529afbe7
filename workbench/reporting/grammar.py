"""Views of a grammar."""

import json
from collections.abc import Sequence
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
