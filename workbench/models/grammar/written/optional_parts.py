"""Rules with optional parts, such as NP -> (Det) N, written out in all their forms."""

from collections.abc import Sequence
from typing import NamedTuple

from workbench.models.grammar.shared.cfg import Part
from workbench.problems import WorkbenchError

# A bracket with a space on its inner side is a word, as in E -> ( E ).
OPTIONAL = r"""\((?=[\w'"“„‘])(?:"[^"]+"|'[^'\s]+'|[^()\[\]])+?(?<!\s)\)(?=[\s(\[|]|$)"""

_MOST_FORMS = 4096


class OptionalPart(NamedTuple):
    position: int  # among the rule's other parts
    choices: list[list[Part]]  # (Det | Poss) has two


def forms_of(
    symbol: str, required: list[Part], optional: Sequence[OptionalPart], place: str
) -> list[list[Part]]:
    """NP -> NP (PP) does not get the idle form NP -> NP."""
    is_nested = any(symbol in choice for part in optional for choice in part.choices)
    if is_nested and required in ([], [symbol]):
        raise WorkbenchError(
            f"{place}: these round brackets would make an optional part; if they are words, put "
            "spaces or quotes round them"
        )
    forms = [required]
    for position, choices in reversed(optional):
        forms = [
            [*form[:position], *choice, *form[position:]]
            for choice in (*choices, [])
            for form in forms
        ]
        if len(forms) > _MOST_FORMS:
            raise WorkbenchError(f"{place}: this rule has too many optional parts")
    return [form for form in forms if form != [symbol]]
