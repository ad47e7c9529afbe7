"""A grammar's rules, as records that people can read."""

from collections.abc import Iterable, Mapping
from typing import Any

from workbench.chart.rules import NO_CHILD
from workbench.models.grammar.shared.cfg import Cfg, Rule, Word
from workbench.models.grammar.shared.counts import Counts
from workbench.problems import WorkbenchError, suggestion
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import ROOT, Label


def list_rules(counts: Counts, symbol: str | None = None) -> list[dict[str, Any]]:
    """Rules, then lexical entries, by symbol and likeliest first, with relative frequencies.

    `symbol` chooses one symbol, or failing that every annotated form of a category.
    """
    names = [symbol_text(label) for label in counts.symbols]
    chosen = symbols_named(counts.symbols, symbol)
    rows = [
        (False, parent, -count, names[left] + ("" if right == NO_CHILD else " " + names[right]))
        for parent, left, right, count in counts.rules.tolist()
        if parent in chosen
    ]
    rows += [
        (True, tag, -count, counts.words[word])
        for word, tag, count in counts.entries.tolist()
        if tag in chosen
    ]
    totals = counts.totals.tolist()
    return [
        {
            "symbol": names[parent],
            "expansion": expansion,
            "lexical": lexical,
            "count": -negated_count,
            "probability": -negated_count / totals[parent],
        }
        for lexical, parent, negated_count, expansion in sorted(rows)
    ]


def symbols_named(labels: list[Label], symbol: str | None) -> set[int]:
    names = [symbol_text(label) for label in labels]
    if symbol is None:
        return set(range(len(names)))
    if symbol in names:
        return {names.index(symbol)}
    forms = {
        number
        for number, label in enumerate(labels)
        if label.category == symbol and label.partial is None
    }
    if not forms:
        raise WorkbenchError(f"the grammar has no symbol '{symbol}'.{suggestion(symbol, names)}")
    return forms


def cfg_of_records(records: Iterable[Mapping[str, Any]]) -> Cfg:
    rules = []
    for record in records:
        expansion = record["expansion"]
        parts = (Word(expansion),) if record["lexical"] else tuple(expansion.split(" "))
        rules.append(Rule(record["symbol"], parts, record["probability"]))
    return Cfg("the grammar", ROOT.category, rules, True)
