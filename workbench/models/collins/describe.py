"""The model's events in words."""

from collections import Counter
from typing import Any

from workbench.chart import head_events as event
from workbench.chart.rules import Ints
from workbench.models.collins.events import Row, Vocabulary
from workbench.models.listing import symbols_named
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


def describe(row: Row, vocabulary: Vocabulary) -> str:
    """As in: VP(saw/VBD) → right NP-C(dog/NN) | head VBD, first, needs NP."""
    names, words = list(map(symbol_text, vocabulary.labels)), list(vocabulary.words)
    frames, kind = list(vocabulary.frames), row[event.KIND]
    text = _choice(kind, row[event.SIDE], row[event.CHILD], row[event.COMPLEMENT], names, frames)
    if row[event.CHILD_WORD]:
        text += f"({words[row[event.CHILD_WORD]]}/{names[row[event.CHILD_TAG]]})"
    if row[event.SIDE] == event.TOP:
        return text
    given = [f"by {names[row[event.HEAD]]}"] * (kind != event.HEAD_CHILD)
    if kind in (event.MODIFIER, event.BASE_MODIFIER):
        previous = row[event.PREVIOUS]
        given.append("first" if previous == event.START else f"after {names[previous].strip('()')}")
        given += ["past a verb"] * row[event.VERB]
        given += [f"needs {' '.join(frames[row[event.FRAME]])}"] * bool(row[event.FRAME])
    parent = f"{names[row[event.PARENT]]}({words[row[event.WORD]]}/{names[row[event.TAG]]})"
    return f"{parent} → {text}" + (f" | {', '.join(given)}" if given else "")


def list_choices(vocabulary: Vocabulary, table: Ints, symbol: str | None) -> list[dict[str, Any]]:
    """Each phrase's head children, frames and modifiers, summed over words and histories."""
    labels, frames = list(vocabulary.labels), list(vocabulary.frames)
    names, chosen = list(map(symbol_text, labels)), symbols_named(labels, symbol)
    counts: Counter[Row] = Counter()
    totals: Counter[Row] = Counter()
    for *row, count in table[
        :, [event.PARENT, event.KIND, event.SIDE, event.CHILD, event.COMPLEMENT, -1]
    ].tolist():
        if row[0] in chosen and row[2] != event.TOP:
            counts[tuple(row)] += count
            totals[tuple(row[:3])] += count
    return [
        {
            "symbol": names[row[0]],
            "expansion": _choice(row[1], row[2], row[3], row[4], names, frames),
        }
        | {"lexical": False, "count": count, "probability": count / totals[row[:3]]}
        for row, count in sorted(counts.items(), key=lambda item: (item[0][:3], -item[1]))
    ]
