"""Views of a grammar."""

import json
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from workbench.models.capabilities import HasFeatures, HasRules, HasSubsymbols
from workbench.models.grammar.shared.cfg import Cfg
from workbench.models.grammar.written.checks import Finding
from workbench.models.grammar.written.writer import rule_line
from workbench.models.trained import TrainedModel
from workbench.problems import WorkbenchError, counted
from workbench.reporting import formats
from workbench.reporting.table import Column, Record, Table
from workbench.reporting.terminal import rendered, visible


def sizes_table(trained: TrainedModel) -> Table:
    data = trained.provenance
    sizes = trained.model.describe()
    source = (
        f"From {counted(data.trees, 'tree')} with {counted(data.tokens, 'token')}, "
        f"fingerprint {data.fingerprint}."
    )
    return Table(
        f"Grammar {trained.variant.name}",
        [Column("name", ""), Column("size", "", ",")],
        [{"name": name.replace("_", " "), "size": size} for name, size in sizes.items()],
        [source] if data.trees else [],
    )


def split_counts(subsymbols: Sequence[Record]) -> list[str]:
    counts = Counter(record["symbol"] for record in subsymbols)
    listed = ", ".join(f"{symbol}\xa0{count}" for symbol, count in counts.most_common())
    return [f"Subsymbols: {listed}"] if counts else []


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
        [more] if len(shown) < len(rules) else [],
    )


def _features(
    trained: TrainedModel, model: HasFeatures, name: str | None, top: int, as_json: bool
) -> str:
    features = [each for linear in model.linear_models for each in linear.heaviest(name, top)]
    features.sort(key=lambda feature: -abs(feature.weight))
    records = [
        {"feature": feature.text, "group": feature.group, "weight": feature.weight}
        for feature in features[: top or None]
    ]
    if name is not None and not records:
        raise WorkbenchError(
            f"the model has no group of features called '{name}', and no feature with that word or "
            "label"
        )
    if as_json:
        return formats.as_json({**trained.summary(), "features": records})
    columns = [Column("feature", "feature"), Column("group", "group")]
    table = Table("The heaviest features", [*columns, Column("weight", "weight", "+.2f")], records)
    return rendered(*([sizes_table(trained)] if name is None else []), table)


def description(trained: TrainedModel, symbol: str | None, top: int, as_json: bool) -> str:
    model = trained.model
    if isinstance(model, HasFeatures):
        return _features(trained, model, symbol, top, as_json)
    subsymbols = model.subsymbols(symbol) if isinstance(model, HasSubsymbols) else []
    if symbol is None:
        facts = trained.summary()
        parts: list[Table | str] = [sizes_table(trained), *split_counts(subsymbols)]
    else:
        facts = {"rules": trained.require(HasRules).rules(symbol)}
        parts = [*hierarchy_tables(subsymbols), rules_table(facts["rules"], symbol, top)]
    if not as_json:
        return rendered(*parts)
    if subsymbols:
        facts["subsymbols"] = subsymbols
    return formats.as_json(facts)


def conversion_steps(start: Cfg, steps: Sequence[tuple[str, Cfg]]) -> str:
    """The rules that each step takes out and puts in, as comments."""
    lines = []
    old = _rule_lines(start)
    for title, result in steps:
        new = _rule_lines(result)
        changes = [f"#   - {line}" for line in old if line not in new]
        changes += [f"#   + {line}" for line in new if line not in old]
        if changes:
            lines += [f"# {title}:", *changes, ""]
        old = new
    return "".join(line + "\n" for line in lines)


def _rule_lines(grammar: Cfg) -> dict[str, None]:
    return dict.fromkeys(rule_line(rule, grammar.is_probabilistic) for rule in grammar.rules)


def findings_text(findings: Sequence[Finding], name: str, as_json: bool) -> str:
    if as_json:
        return formats.as_json({"findings": [finding._asdict() for finding in findings]})
    lines = [
        f"{name}{f':{line}' * bool(line)}: {kind}: {detail}" for line, kind, _, detail in findings
    ]
    return visible("\n".join(lines) or f"{name}: nothing to report") + "\n"
