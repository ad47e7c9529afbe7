"""What a latent grammar has learned, as records that people can read."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from workbench.chart.forests.forest import NONE
from workbench.chart.forests.tensors import unpack
from workbench.models.grammar.latent.grammar import UNSPLIT, LatentGrammar
from workbench.models.grammar.shared.counts import Counts
from workbench.models.grammar.shared.listing import symbols_named
from workbench.transforms.notation import symbol_text
from workbench.trees.tree import Label, Mark

LEAST_LISTED = 0.5  # expected uses in training; most of the millions of rules have far fewer


def subsymbol_label(label: Label, path: str) -> Label:
    """NP~011 is the half 1 of the half 1 of the half 0 of NP."""
    halves = path.replace(UNSPLIT, "")
    return label._replace(marks=(*label.marks, Mark("latent", (halves,)))) if halves else label


def _subsymbols(
    counts: Counts, grammar: LatentGrammar, symbol: str | None
) -> tuple[list[list[str]], set[tuple[int, int]]]:
    """Every subsymbol's name, and those that a subsymbol, symbol or category stands for."""
    names = [
        [symbol_text(subsymbol_label(label, p)) for p in paths]
        for label, paths in zip(counts.symbols, grammar.paths, strict=True)
    ]
    every = [
        (number, subsymbol) for number, own in enumerate(names) for subsymbol in range(len(own))
    ]
    chosen = {
        (number, subsymbol) for number, subsymbol in every if names[number][subsymbol] == symbol
    }
    symbols = set() if chosen else symbols_named(counts.symbols, symbol)
    return names, chosen or {
        (number, subsymbol) for number, subsymbol in every if number in symbols
    }


def _expected_rules(
    grammar: LatentGrammar, symbols: set[int]
) -> Iterator[tuple[list[int], np.ndarray]]:
    for rule, array in zip(grammar.tensors.rules.tolist(), unpack(grammar.tensors), strict=True):
        if rule[0] in symbols:
            yield rule, array * grammar.totals[rule[0], : len(array), None, None]


def list_rules(counts: Counts, grammar: LatentGrammar, symbol: str | None) -> list[dict[str, Any]]:
    names, chosen = _subsymbols(counts, grammar, symbol)
    rows = []
    for (parent, left, right), uses in _expected_rules(grammar, {number for number, _ in chosen}):
        for subsymbol, one, other in np.argwhere(uses >= LEAST_LISTED).tolist():
            children = f"{'' if left == NONE else names[left][one]} {names[right][other]}".lstrip(
                " "
            )
            rows.append((False, parent, subsymbol, -float(uses[subsymbol, one, other]), children))
    for entry, subsymbol in np.argwhere(grammar.word_counts >= LEAST_LISTED).tolist():
        word, tag, _ = counts.entries[entry].tolist()
        rows.append(
            (
                True,
                tag,
                subsymbol,
                -float(grammar.word_counts[entry, subsymbol]),
                counts.words[word],
            )
        )
    return [
        {"symbol": names[parent][subsymbol], "expansion": expansion, "lexical": lexical}
        | {
            "count": round(-negated, 1),
            "probability": -negated / float(grammar.totals[parent, subsymbol]),
        }
        for lexical, parent, subsymbol, negated, expansion in sorted(rows)
        if (parent, subsymbol) in chosen
    ]


def list_subsymbols(
    counts: Counts, grammar: LatentGrammar, symbol: str | None
) -> list[dict[str, Any]]:
    """Each subsymbol, with its likeliest words and expansions into unsplit symbols."""
    names, chosen = _subsymbols(counts, grammar, symbol)
    plain = [symbol_text(label) for label in counts.symbols]
    likely: dict[tuple[int, int], Counter[str]] = {key: Counter() for key in sorted(chosen)}
    for (parent, left, right), uses in _expected_rules(grammar, {number for number, _ in chosen}):
        children = " ".join(plain[child] for child in (left, right) if child != NONE)
        for subsymbol, count in enumerate(uses.sum(axis=(1, 2)).tolist()):
            likely.get((parent, subsymbol), Counter())[children] = count
    for (tag, subsymbol), found in likely.items():
        entries = np.flatnonzero(grammar.entry_tags == tag)
        for entry in entries[
            np.argsort(-grammar.word_counts[entries, subsymbol], kind="stable")[:6]
        ]:
            found[counts.words[counts.entries[entry, 0]]] += grammar.word_counts[entry, subsymbol]
    return [
        {"symbol": plain[number], "subsymbol": names[number][subsymbol]}
        | {"path": grammar.paths[number][subsymbol].replace(UNSPLIT, "")}
        | {
            "share": 100
            * (total := float(grammar.totals[number, subsymbol]))
            / float(counts.totals[number])
        }
        | {
            "likeliest": [text for text, count in found.most_common(6) if count > 0.02 * total]
            or [*found][:3]
        }
        for (number, subsymbol), found in likely.items()
    ]
