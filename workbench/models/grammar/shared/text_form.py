"""A treebank grammar as text that loads back. docs/models.md describes the format."""

import json
import re
from collections import Counter
from typing import Any

from workbench.formats.text import lines_of
from workbench.models.grammar.shared.counts import Counts, count_listed
from workbench.models.grammar.shared.listing import list_rules
from workbench.problems import WorkbenchError, excerpt
from workbench.transforms.notation import read_symbol
from workbench.trees.tree import ROOT, Label

HEADER = "# treebank-workbench grammar, format version "
FORMAT_VERSION = 1
_RULE = re.compile(r"(\S+) -> (.+) \[[^ \]]*\] ([1-9][0-9]{0,11})", re.ASCII)


def grammar_text(counts: Counts, settings: dict[str, Any]) -> str:
    """A rule to a line: SYMBOL -> EXPANSION [probability] count."""
    lines = [f"{HEADER}{FORMAT_VERSION}", f"# {settings['variant']}", "%start ROOT"]
    rules = list_rules(counts)
    for lexical, heading in ((False, "%rules"), (True, "%lexicon")):
        lines.append(heading)
        for rule in (rule for rule in rules if rule["lexical"] == lexical):
            right = (
                json.dumps(rule["expansion"], ensure_ascii=False) if lexical else rule["expansion"]
            )
            lines.append(f"{rule['symbol']} -> {right} [{rule['probability']:.8g}] {rule['count']}")
    return "\n".join([*lines, f"%settings {json.dumps(settings)}"]) + "\n"


def read_grammar_text(text: str, name: str) -> tuple[Counts, Any]:
    header, *lines = lines_of(text)
    if (version := header.removeprefix(HEADER).strip()) != str(FORMAT_VERSION):
        raise WorkbenchError(
            f"{name}: format version {excerpt(version)} is newer than this workbench reads"
        )
    rules: Counter[tuple[Label, ...]] = Counter()
    entries: Counter[tuple[Label, str]] = Counter()
    settings = None
    in_lexicon = False
    for number, line in enumerate((line.strip(" \t") for line in lines), 2):
        try:
            if line.startswith("%settings "):
                settings = json.loads(line.partition(" ")[2])
            elif line in ("%rules", "%lexicon", "%start ROOT"):
                in_lexicon = line == "%lexicon"
            elif (rule := _RULE.fullmatch(line)) and in_lexicon:
                entries[read_symbol(rule[1]), json.loads(rule[2]) + ""] += int(rule[3])
            elif rule and rule[2].count(" ") < 2:
                rules[tuple(map(read_symbol, [rule[1], *rule[2].split(" ")]))] += int(rule[3])
            elif line and not line.startswith("#"):
                raise ValueError(line)
        except (ValueError, TypeError) as error:
            raise WorkbenchError(
                f"{name}:{number}: not SYMBOL -> EXPANSION [probability] count: {excerpt(line)}"
            ) from error
    if settings is None or not entries or not any(rule[0] == ROOT for rule in rules):
        raise WorkbenchError(
            f"{name}: the grammar is cut short: it needs rules, a lexicon and %settings"
        )
    return count_listed(rules, entries), settings
