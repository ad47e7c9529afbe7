"""Naming the linguistic error that an edit mends. docs/errors.md gives the same rules in prose."""

from workbench.problems import UsageError, suggestion
from workbench.scoring.errors.edits import Edit

PP = "PP attachment"
NP = "NP attachment"
VP = "VP attachment"
CLAUSE = "clause attachment"
MODIFIER = "modifier attachment"
COORDINATION = "coordination"
NP_INTERNAL = "NP-internal structure"
SINGLE_WORD = "single-word phrase"
LABEL = "different label"
UNARY = "unary"
OTHER = "other"
PARENTHETICAL = "parenthetical"
FAILED = "failed parse"  # has no structure to find fault with
CLASSES = (
    *(PP, NP, VP, CLAUSE, MODIFIER, PARENTHETICAL, COORDINATION, NP_INTERNAL),
    *(SINGLE_WORD, LABEL, UNARY, OTHER, FAILED),
)

_ATTACHING = {
    **dict.fromkeys(["PP", "WHPP"], PP),
    "NP": NP,
    "VP": VP,
    "PRN": PARENTHETICAL,
    **dict.fromkeys(["S", "SBAR", "SBARQ", "SINV", "SQ", "RRC", "IP", "CP"], CLAUSE),
    **dict.fromkeys(["ADVP", "ADJP", "RB", "RBR", "RBS"], MODIFIER),
}
_CONJUNCTIONS = frozenset({"CC", "CONJP", "CONJ"})
_PARENTHESES = frozenset({"-LRB-", "-RRB-"})
_NOMINAL = frozenset({"NP", "NML", "NX", "NAC", "QP", "WHNP"})
# What stands inside a noun phrase before its postmodifiers.
_NOUN_PARTS = (_NOMINAL - {"NP"}) | frozenset(
    "NN NNS NNP NNPS JJ JJR JJS ADJP DT PDT PRP$ POS CD FW SYM HYPH AFX VBN VBG $ #".split()  # noqa: SIM905
)


def classify(edit: Edit) -> str:
    if edit.kind == "move":
        return _class_of_move(edit)
    if edit.end - edit.start == 1:
        return SINGLE_WORD
    if edit.kind == "relabel":
        return LABEL
    return UNARY if len(edit.labels) == 1 else _class_of_grouping(edit)


def _class_of_move(edit: Edit) -> str:
    moved = edit.labels
    if _CONJUNCTIONS.intersection(moved):
        return COORDINATION
    attaching = {_ATTACHING.get(label) for label in moved}
    if attaching - {PP, PARENTHETICAL} and _CONJUNCTIONS.intersection(edit.neighbours):
        return COORDINATION
    if len(attaching) == 1 and (kind := attaching.pop()):
        return kind
    if {edit.node, edit.target} <= _NOMINAL and _NOUN_PARTS.issuperset(moved):
        return NP_INTERNAL
    if all(label in _ATTACHING for label in moved):  # several kinds of phrase moved together
        return _ATTACHING[moved[0]]
    if _PARENTHESES.intersection([moved[0], moved[-1]]):
        return PARENTHETICAL
    return OTHER


def _class_of_grouping(edit: Edit) -> str:
    """A bracket over several children is missing or extra."""
    first, *rest = edit.labels
    if edit.node == "UCP" or _CONJUNCTIONS.intersection(rest[:-1]):
        return COORDINATION
    if first == edit.node and rest[-1] in _ATTACHING:  # a phrase and what is adjoined to it
        return _ATTACHING[rest[-1]]
    if _CONJUNCTIONS.intersection(edit.neighbours):
        return COORDINATION
    if edit.node == "PRN":
        return PARENTHETICAL
    nominal = edit.node in _NOMINAL and not (_ATTACHING.keys() - _NOUN_PARTS) & {*edit.labels}
    if edit.target in _NOMINAL and (nominal or _NOUN_PARTS.issuperset(edit.labels)):
        return NP_INTERNAL
    if edit.node in ("ADVP", "ADJP"):
        return MODIFIER
    return OTHER


def class_named(text: str) -> str:
    """The class for its name or first word, in any case: pp, np-internal, 'single word'."""

    def plain(name: str) -> str:
        return name.lower().replace("-", " ").replace("_", " ") + " "

    named = [name for name in CLASSES if plain(name).startswith(plain(text))]
    if not named:
        hint = suggestion(text, CLASSES)
        raise UsageError(f"no error class '{text}'.{hint} There are: {', '.join(CLASSES)}")
    return named[0]
