"""What a script changes, as a unified diff with a whole sentence in each hunk."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from workbench.corpora.rewriting.files import Change, RuleCount, SourceFile, spliced
from workbench.reporting.table import Column, Table


def diff_lines(source: SourceFile) -> Iterator[str]:
    if not source.changes:
        return
    yield f"--- {source.name}"
    yield f"+++ {source.name}"
    plain = source.plain_text()
    line = 1
    position = 0
    gained = 0  # lines, in the earlier hunks
    for start, end, changes in _by_lines(plain, source.changes):
        line += plain.count("\n", position, start)
        position = start
        old = _lines(source.text[start:end])
        new = _lines(spliced(source.text, changes, start, end))
        yield f"@@ -{line},{len(old)} +{line + gained},{len(new)} @@"
        yield from _hunk(old, new)
        gained += len(new) - len(old)


def _lines(text: str) -> list[str]:
    return text.rstrip("\r").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _by_lines(text: str, changes: Sequence[Change]) -> list[tuple[int, int, list[Change]]]:
    """Each stretch has whole lines. Sentences that share a line are in one."""
    stretches: list[tuple[int, int, list[Change]]] = []
    for change in changes:
        if stretches and change.start < stretches[-1][1]:
            start, end, earlier = stretches.pop()
        else:
            start, end, earlier = text.rfind("\n", 0, change.start) + 1, 0, []
        if end < change.end:
            end = text.find("\n", change.end) % (len(text) + 1)
        earlier.append(change)
        stretches.append((start, end, earlier))
    return stretches


def _hunk(old: list[str], new: list[str]) -> Iterator[str]:
    if len(old) == len(new):
        for before, after in zip(old, new, strict=True):
            yield from [f" {before}"] if before == after else [f"-{before}", f"+{after}"]
        return
    for kind, start, end, new_start, new_end in SequenceMatcher(None, old, new).get_opcodes():
        yield from (f"{' ' if kind == 'equal' else '-'}{line}" for line in old[start:end])
        yield from (f"+{line}" for line in new[new_start:new_end] if kind != "equal")


def counts_table(counts: Sequence[RuleCount], title: str) -> Table:
    columns = [Column("line", "line", "d"), Column("pattern", "pattern", most=50)]
    columns += [Column("changes", "changes", ","), Column("trees", "trees", ",")]
    records = [
        {"line": each.rule.place.line, "pattern": " ".join(each.rule.pattern.text.split())}
        | {"changes": each.changes, "trees": each.trees}
        for each in counts
    ]
    return Table(title, columns, records)
