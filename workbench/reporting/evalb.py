"""EVALB's report, to the byte: people's scripts read it."""

from collections.abc import Sequence

from workbench.scoring.brackets.evalb import Result, Status
from workbench.scoring.percentages import percentage

_RULE = "=" * 76
HEADER = (
    "  Sent.                        Matched  Bracket   Cross        Correct Tag\n"
    " ID  Len.  Stat. Recal  Prec.  Bracket gold test Bracket Words  Tags Accracy\n" + _RULE
)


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


def _summary(title: str, rows: Sequence[Result]) -> list[str]:
    valid = [row for row in rows if row.status == Status.VALID]
    total = _total(rows)
    recall = percentage(total.matched, total.gold)
    precision = percentage(total.matched, total.test)
    counts = {
        "Number of sentence": len(rows),
        "Number of Error sentence": sum(row.status == Status.ERROR for row in rows),
        "Number of Skip  sentence": sum(row.status == Status.SKIP for row in rows),
        "Number of Valid sentence": len(valid),
    }
    scores = {
        "Bracketing Recall": recall,
        "Bracketing Precision": precision,
        "Bracketing FMeasure": 2 * precision * recall / (precision + recall or 1),
        "Complete match": percentage(sum(r.matched == r.gold == r.test for r in valid), len(valid)),
        "Average crossing": total.crossing / (len(valid) or 1),
        "No crossing": percentage(sum(row.crossing == 0 for row in valid), len(valid)),
        "2 or less crossing": percentage(sum(row.crossing <= 2 for row in valid), len(valid)),
        "Tagging accuracy": percentage(total.correct_tags, total.words),
    }
    return [
        f"\n-- {title} --",
        *(f"{name:26}= {count:6}" for name, count in counts.items()),
        *(f"{name:26}= {score:6.2f}" for name, score in scores.items()),
    ]
