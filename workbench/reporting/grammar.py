"""Views of a grammar."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from workbench.models.model import Model
from workbench.models.store import model_text
from workbench.models.written.checks import Finding
from workbench.models.written.model import Written
from workbench.models.written.writer import nltk_text, rule_line, with_plain_names
from workbench.problems import WorkbenchError, counted
from workbench.reporting import formats
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.terminal import rendered, visible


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
        ]
        * bool(data.trees),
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
    shown = sorted(rules, key=lambda rule: -(rule["count"] or 0))[: top or None]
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


def description(model: Model, symbol: str | None, top: int, as_json: bool) -> str:
    learned = model.subsymbols(symbol)
    if as_json:
        shown = grammar_summary(model) if symbol is None else {"rules": model.rules(symbol)}
        return formats.as_json(shown | ({"subsymbols": learned} if learned else {}))
    if symbol is None:
        return rendered(sizes_table(model), *split_counts(learned))
    return rendered(*hierarchy_tables(learned), rules_table(model.rules(symbol), symbol, top))


def exported(model: Model, form: str, symbol: str | None) -> str:
    if form == "csv":
        return formats.as_csv(model.rules(symbol))
    return nltk_text(model.written()) if form == "nltk" else model_text(model)


def converted(model: Model, normalize: bool, to_cnf: bool) -> tuple[Model, str]:
    """The model after those changes, and the steps to normal form as comments."""
    if not normalize and not to_cnf:
        return model, ""
    grammar, lines = (
        model.written() if model.kind == "written" else with_plain_names(model.written()),
        [],
    )
    if normalize:
        grammar = grammar.normalized()
    if to_cnf:
        from workbench.models.written.cnf import cnf_steps

        for title, result in cnf_steps(grammar):
            old, new = (
                dict.fromkeys(rule_line(r, g.is_probabilistic) for r in g.rules)
                for g in (grammar, result)
            )
            changes = [f"#   - {line}" for line in old if line not in new]
            changes += [f"#   + {line}" for line in new if line not in old]
            lines += [f"# {title}:", *changes, ""] if changes else []
            grammar = result
        if not grammar.rules:
            raise WorkbenchError(
                f"{grammar.name} has no sentences, so no rule is left; see --check"
            )
    return Written(grammar), "".join(line + "\n" for line in lines)


def findings_text(findings: Sequence[Finding], name: str, as_json: bool) -> str:
    if as_json:
        return formats.as_json({"findings": [finding._asdict() for finding in findings]})
    lines = [
        f"{name}{f':{line}' * bool(line)}: {kind}: {detail}" for line, kind, _, detail in findings
    ]
    return visible("\n".join(lines) or f"{name}: nothing to report") + "\n"
