"""Naming the linguistic error that an edit mends. docs/errors.md describes the classes."""

from collections.abc import Sequence

from workbench.problems import UsageError, suggestion
from workbench.scoring.errors.edits import Edit
from workbench.scoring.errors.roles import (
    CLAUSE,
    MODIFIER,
    NP,
    PARENTHETICAL,
    PENN_ROLES,
    PP,
    VP,
    Roles,
)

COORDINATION = "coordination"
NP_INTERNAL = "NP-internal structure"
CLAUSE_BOUNDARY = "clause boundary"
WORD = "word attachment"
SINGLE_WORD = "single-word phrase"
LABEL = "different label"
UNARY = "unary"
OTHER = "other"
FAILED = "failed parse"  # has no structure to find fault with

_ATTACHMENTS = (PP, NP, VP, CLAUSE, MODIFIER, PARENTHETICAL)
_PARENTHESES = frozenset({"-LRB-", "-RRB-"})


def classes_for(roles: Roles) -> list[str]:
    attaching = set(roles.attaching.values())
    names = [name for name in _ATTACHMENTS if name in attaching]
    names += sorted(attaching.difference(_ATTACHMENTS))
    if roles.conjunctions:
        names.append(COORDINATION)
    if roles.nominal:
        names.append(NP_INTERNAL)
    if roles.are_derived:
        names += [CLAUSE_BOUNDARY, WORD] if CLAUSE in attaching else [WORD]
    return [*names, SINGLE_WORD, LABEL, UNARY, OTHER]


def classify(edit: Edit, roles: Roles) -> str:
    if edit.kind == "move":
        name = _class_of_move(edit, roles)
    elif edit.end - edit.start == 1:
        name = SINGLE_WORD
    elif edit.kind == "relabel":
        name = LABEL
    else:
        name = UNARY if len(edit.labels) == 1 else _class_of_grouping(edit, roles)
    return _class_in_flat_trees(edit, roles) if name == OTHER and roles.are_derived else name


def _class_of_move(edit: Edit, roles: Roles) -> str:
    moved = edit.labels
    if roles.conjunctions.intersection(moved):
        return COORDINATION
    attaching = {roles.attaching.get(label) for label in moved}
    if attaching - {PP, PARENTHETICAL} and roles.conjunctions.intersection(edit.neighbours):
        return COORDINATION
    if len(attaching) == 1 and (kind := attaching.pop()):
        return kind
    if {edit.node, edit.target} <= roles.nominal and roles.noun_parts.issuperset(moved):
        return NP_INTERNAL
    if all(label in roles.attaching for label in moved):  # several kinds of phrase moved together
        return roles.attaching[moved[0]]
    if _PARENTHESES.intersection([moved[0], moved[-1]]):
        return PARENTHETICAL
    return OTHER


def _class_of_grouping(edit: Edit, roles: Roles) -> str:
    """A bracket over several children is missing or extra."""
    first, *rest = edit.labels
    if edit.node == "UCP" or roles.conjunctions.intersection(rest[:-1]):
        return COORDINATION
    if first == edit.node and rest[-1] in roles.attaching:  # a phrase and what is adjoined to it
        return roles.attaching[rest[-1]]
    if roles.conjunctions.intersection(edit.neighbours):
        return COORDINATION
    if roles.attaching.get(edit.node) == PARENTHETICAL:
        return PARENTHETICAL
    has_postmodifier = not (roles.attaching.keys() - roles.noun_parts).isdisjoint(edit.labels)
    is_bare_nominal = edit.node in roles.nominal and not has_postmodifier
    if edit.target in roles.nominal and (is_bare_nominal or roles.noun_parts >= {*edit.labels}):
        return NP_INTERNAL
    if roles.attaching.get(edit.node) == MODIFIER:
        return MODIFIER
    return OTHER


def _class_in_flat_trees(edit: Edit, roles: Roles) -> str:
    """Many treebanks have no VP, and hang verbs and particles from the clause itself."""
    if edit.kind != "move" and roles.conjunctions.intersection([edit.node, *edit.labels]):
        return COORDINATION
    holders = [edit.node, edit.target] if edit.kind == "move" else [edit.node]
    if all(roles.attaching.get(label) == CLAUSE for label in holders):
        return CLAUSE_BOUNDARY
    if edit.kind == "move" and len(edit.labels) == 1 and edit.labels[0] in roles.tags:
        return WORD
    return OTHER


def class_named(text: str, names: Sequence[str]) -> str:
    """The class for its name or first word, in any case: pp, np-internal, 'single word'."""

    def plain(name: str) -> str:
        return name.lower().replace("-", " ").replace("_", " ") + " "

    # A treebank may have both S and s.
    named = [name for name in names if f"{name} ".startswith(f"{text} ")]
    named += [
        name
        for name in [*names, *classes_for(PENN_ROLES), FAILED]
        if plain(name).startswith(plain(text))
    ]
    if not named:
        hint = suggestion(text, names)
        raise UsageError(f"no error class '{text}'.{hint} There are: {', '.join(names)}")
    return named[0]
