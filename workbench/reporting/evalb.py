"""EVALB's report, to the byte: people's scripts read it."""

from collections.abc import Sequence

from workbench.scoring.brackets.evalb import Result, Status
from workbench.scoring.percentages import percentage

_RULE = "=" * 76
HEADER = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag\n"
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy\n" + _RULE
)
_COUNTS = {
    "sentences": "Number of sentence",
    "error_sentences": "Number of Error sentence",
    "skipped_sentences": "Number of Skip  sentence",
    "valid_sentences": "Number of Valid sentence",
}
_SCORES = {
    "recall": "Bracketing Recall",
    "precision": "Bracketing Precision",
    "f1": "Bracketing FMeasure",
    "exact": "Complete match",
    "average_crossing": "Average crossing",
    "no_crossing": "No crossing",
    "up_to_2_crossing": "2 or less crossing",
    "tagging": "Tagging accuracy",
}


def sentence_lines(rows: Sequence[Result]) -> str:
    return "".join([_sentence_line(row) + "\n" for row in rows])


def _sentence_line(row: Result) -> str:
    return (
        f"{row.line:4}  {row.length:3}    {row.status:d}  "
        f"{percentage(row.matched, row.gold):6.2f} {percentage(row.matched, row.test):6.2f}   "
        f"{row.matched:3}    {row.gold:3}  {row.test:3}    {row.crossing:3}   "
        f"{row.words:4}  {row.correct_tags:4}   {percentage(row.correct_tags, row.words):6.2f}"
    )


def _total(rows: Sequence[Result]) -> Result:
    """Errors and skips have no counts, so they add nothing."""
    return Result(
        0, 0, Status.VALID, *(sum(column) for column in zip(*(r[3:] for r in rows), strict=True))
    )


def totals(rows: Sequence[Result], cutoff: int) -> str:
    total = _total(rows)
    brackets = (
        f"{'':16}{percentage(total.matched, total.gold):6.2f} "
        f"{percentage(total.matched, total.test):6.2f} "
        f"{total.matched:6} {total.gold:5} {total.test:5}  {total.crossing:5}"
    )
    tagging = percentage(total.correct_tags, total.words)
    tags = f"  {total.words:5} {total.correct_tags:5}   {tagging:6.2f}"
    return "\n".join(
        [
            _RULE,
            (brackets if total.gold and total.test else "") + tags,
            "=== Summary ===",
            *_summary("All", rows),
            *_summary(f"len<={cutoff}", [row for row in rows if row.length <= cutoff]),
        ]
    )


def _figures(rows: Sequence[Result]) -> dict[str, float]:
    valid = [row for row in rows if row.status == Status.VALID]
    total = _total(rows)
    recall = percentage(total.matched, total.gold)
    precision = percentage(total.matched, total.test)
    return {
        "sentences": len(rows),
        "error_sentences": sum(row.status == Status.ERROR for row in rows),
        "skipped_sentences": sum(row.status == Status.SKIP for row in rows),
        "valid_sentences": len(valid),
        "recall": recall,
        "precision": precision,
        "f1": 2 * precision * recall / (precision + recall or 1),
        "exact": percentage(sum(row.matched == row.gold == row.test for row in valid), len(valid)),
        "average_crossing": total.crossing / (len(valid) or 1),
        "no_crossing": percentage(sum(row.crossing == 0 for row in valid), len(valid)),
        "up_to_2_crossing": percentage(sum(row.crossing <= 2 for row in valid), len(valid)),
        "tagging": percentage(total.correct_tags, total.words),
    }


def evalb_summary(rows: Sequence[Result], cutoff: int) -> dict[str, float]:
    """The figures for the sentences up to the cut-off length have keys that start with short_."""
    short = _figures([row for row in rows if row.length <= cutoff])
    return _figures(rows) | {f"short_{key}": figure for key, figure in short.items()}


def _summary(title: str, rows: Sequence[Result]) -> list[str]:
    figures = _figures(rows)
    return [
        f"\n-- {title} --",
        *(f"{name:26}= {figures[key]:6}" for key, name in _COUNTS.items()),
        *(f"{name:26}= {figures[key]:6.2f}" for key, name in _SCORES.items()),
    ]
