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
    (_, first), *others = optional
    if not others and (not required or (required == [symbol] and [symbol] in first)):
        raise WorkbenchError(
            f"{place}: if these round brackets are words, put spaces or quotes round them; if the "
            "part is optional, write the rule's two forms, with ε for nothing"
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
