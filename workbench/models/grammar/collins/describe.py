"""The model's events in words."""

from collections import Counter
from typing import Any

from workbench.chart.rules import Ints
from workbench.models.grammar.collins import features as event
from workbench.models.grammar.collins.events import EventCoder, EventRow
from workbench.models.grammar.shared.listing import symbols_named
from workbench.transforms.notation import symbol_text

_SIDES = {event.RIGHT_SIDE: "right", event.LEFT_SIDE: "left", event.TOP: "top"}


def _choice(
    kind: int,
    side: int,
    child: int,
    is_complement: int,
    names: list[str],
    frames: list[tuple[str, ...]],
) -> str:
    if kind == event.HEAD_CHILD:
        return f"head {names[child]}"
    if kind == event.SUBCAT:
        return f"{_SIDES[side]} frame {{{' '.join(frames[child])}}}"
    return (
        f"{_SIDES[side]} {'STOP' if child == event.STOP else names[child] + '-C' * is_complement}"
    )


def describe(row: EventRow, coder: EventCoder) -> str:
    """An event reads as: VP(saw/VBD) → right NP-C(dog/NN) | head VBD, first, needs NP."""
    names = list(map(symbol_text, coder.labels))
    words = list(coder.words)
    frames = list(coder.frames)
    text = _choice(row.kind, row.side, row.child, row.complement, names, frames)
    if row.child_word:
        text += f"({words[row.child_word]}/{names[row.child_tag]})"
    if row.side == event.TOP:
        return text
    given = [] if row.kind == event.HEAD_CHILD else [f"by {names[row.head]}"]
    if row.kind in (event.MODIFIER, event.BASE_MODIFIER):
        is_first = row.previous == event.START
        given.append("first" if is_first else f"after {names[row.previous].strip('()')}")
        if row.verb:
            given.append("past a verb")
        if row.frame:
            given.append(f"needs {' '.join(frames[row.frame])}")
    parent = f"{names[row.parent]}({words[row.word]}/{names[row.tag]})"
    return f"{parent} → {text}" + (f" | {', '.join(given)}" if given else "")


def list_choices(coder: EventCoder, table: Ints, symbol: str | None) -> list[dict[str, Any]]:
    """Each phrase's head children, frames and modifiers, summed over words and histories."""
    labels = list(coder.labels)
    frames = list(coder.frames)
    names = list(map(symbol_text, labels))
    chosen = symbols_named(labels, symbol)
    counts: Counter[EventRow] = Counter()
    totals: Counter[tuple[int, int, int]] = Counter()
    columns = [event.KIND, event.SIDE, event.PARENT, event.CHILD, event.COMPLEMENT, -1]
    for kind, side, parent, child, complement, count in table[:, columns].tolist():
        if parent in chosen and side != event.TOP:
            counts[EventRow(kind, side, parent, child=child, complement=complement)] += count
            totals[parent, kind, side] += count
    in_order = sorted(counts, key=lambda row: (row.parent, row.kind, row.side, -counts[row]))
    return [
        {
            "symbol": names[row.parent],
            "expansion": _choice(row.kind, row.side, row.child, row.complement, names, frames),
            "lexical": False,
            "count": counts[row],
            "probability": counts[row] / totals[row.parent, row.kind, row.side],
        }
        for row in in_order
    ]
