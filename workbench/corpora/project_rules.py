"""A treebank project's own rules: patterns that must not match, each with a message."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from workbench.corpora.corpus import Corpus
from workbench.corpora.search import match_records, matches_by_tree, report_likely_slips
from workbench.formats.text import Place, display_name, read_text
from workbench.formats.toml_files import read_toml
from workbench.problems import UsageError, WorkbenchError
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.pattern import Pattern

FORMAT_VERSION = 1

_FORM = 'each rule is a [[rule]] with a pattern = "..." and a message = "..."'


class ProjectRule(NamedTuple):
    place: Place
    pattern: Pattern
    message: str


def read_rules(path: str) -> list[ProjectRule]:
    name = display_name(path)
    text = read_text(path)
    document = read_toml(text, name, FORMAT_VERSION)
    tables = document.pop("rule", None)
    if document or not tables or not isinstance(tables, list):
        unknown = f"there is no key '{next(iter(document))}'; " if document else ""
        raise WorkbenchError(f"{name}: {unknown}{_FORM}")
    lines = [n for n, line in enumerate(text.split("\n"), 1) if line.lstrip().startswith("[[")]
    places = [Place(name, line) for line in [*lines, *[1] * len(tables)]]
    return list(map(_rule, places, tables))


def _rule(place: Place, table: object) -> ProjectRule:
    if not isinstance(table, dict) or table.keys() != {"pattern", "message"}:
        raise WorkbenchError(f"{place}: {_FORM}, and nothing else")
    if not all(isinstance(value, str) for value in table.values()):
        raise WorkbenchError(f"{place}: {_FORM}, in quotation marks")
    try:
        return ProjectRule(place, Pattern(table["pattern"]), table["message"])
    except UsageError as error:
        raise WorkbenchError(f"{place}: {error}") from error


def breaches(
    rules: Sequence[ProjectRule], corpus: Corpus, heads: HeadRules
) -> Iterator[dict[str, Any]]:
    for place, pattern, message in rules:
        report_likely_slips(pattern, corpus.trees, heads)
        for match in match_records(pattern, corpus, matches_by_tree(pattern, corpus, heads)):
            kept = {key: match[key] for key in ("sentence", "file", "line", "identifier", "words")}
            yield kept | {"message": message, "rule": str(place)}
