"""Reading a script in the language of Tsurgeon (Levy and Andrew 2006). See docs/rewriting.md."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from workbench.formats.spaced_brackets import read_brackets
from workbench.formats.text import Place
from workbench.problems import UsageError, WorkbenchError, excerpt, suggestion
from workbench.trees.expressions import searcher
from workbench.trees.tgrep.pattern import Pattern

_NAME = r"(?P<names>\w+)"
_NAMES = r"(?P<names>\w+(?: \w+)*)"
_POSITION = r"(?P<position>\$[+-]|>-?\d{1,6}) (?P<anchor>\w+)"
# What follows each operation: as an expression, and as its user would write it.
_FORMS = {
    "relabel": (rf"{_NAME} (?P<text>.+)", "NAME LABEL, or NAME /EXPRESSION/REPLACEMENT/"),
    "set": (rf"{_NAME} (?P<field>[\w\[\]]+)(?: ?= ?| )(?P<text>.+)", "NAME FIELD VALUE"),
    **dict.fromkeys(("delete", "prune", "coindex"), (_NAMES, "NAME...")),
    "excise": (r"(?P<names>\w+ \w+)", "TOP BOTTOM"),
    "insert": (rf"(?:(?P<tree>\(.*\))|{_NAME}) {_POSITION}", "TREE $+ NAME, or $-, >1, >-1"),
    **dict.fromkeys(
        ("move", "moveprune"), (rf"{_NAME} {_POSITION}", "NAME $+ NAME, or $-, >1, >-1")
    ),
    "replace": (r"(?P<anchor>\w+) (?:(?P<tree>\(.*\))|(?P<names>\w+))", "NAME TREE"),
    "createSubtree": (
        r"(?:(?P<tree>\(.*\))|(?P<text>\S+)) (?P<names>\w+(?: \w+)?)",
        "LABEL FIRST LAST",
    ),
    **dict.fromkeys(("adjoin", "adjoinH", "adjoinF"), (rf"(?P<tree>\(.*\)) {_NAME}", "TREE NAME")),
}
_NEED_A_FOOT = ("createSubtree", "adjoin", "adjoinH", "adjoinF")
_CONDITION = re.compile(r"if (not )?exists (\w+) (.+)")
_COMMENT = re.compile(r"(?:^|(?<=\s))%(?!\{).*")
_NEW_NAME = re.compile(r"(?<!\\)=([^\W\d]\w*)(?=[\s()]|$)")
FOOT = re.compile(r"(?<!\\)@(?=(?:=\w+)?(?:[\s)]|$))")
REPLACEMENT = re.compile(r"/((?:[^/\\]|\\.)*)/((?:[^/\\]|\\.)*)/")
REFERENCE = re.compile(r"\$(\d)|=\{(\w+)\}|%\{(\w+)\}|\\(.)")


class Operation(NamedTuple):
    verb: str
    place: Place
    names: list[str]  # of the nodes that it works on
    anchor: str = ""  # the name of the node by which a position is given, or that is replaced
    position: str = ""
    tree: str = ""
    field: str = ""
    text: str = ""
    needs: tuple[str, bool] | None = None  # a name, and whether the match must have that node


class Rule(NamedTuple):
    place: Place
    pattern: Pattern
    operations: list[Operation]


def new_name(text: str) -> tuple[str, str]:
    """In a script's tree, a label or a word may end in =NAME. It gives the two parts."""
    named = _NEW_NAME.search(text)
    unnamed, name = (text[: named.start()], named[1]) if named else (text, "")
    return re.sub(r"\\(.)", r"\1", unnamed), name


def read_script(text: str, name: str) -> list[Rule]:
    """A rule is a pattern and then its operations, each of which starts with its verb."""
    lines = [
        (Place(name, number), _COMMENT.sub("", line).replace("\\%", "%").strip())
        for number, line in enumerate(text.split("\n"), 1)
    ]
    runs = [list(run) for _, run in groupby((each for each in lines if each[1]), _is_operation)]
    if not runs:
        raise WorkbenchError(f"{name}: the script has no rule")
    rules = []
    for of_pattern, of_operations in zip(runs[::2], [*runs[1::2], []], strict=False):
        place = of_pattern[0][0]
        if _is_operation(of_pattern[0]):
            raise WorkbenchError(f"{place}: a pattern must come before the first operation")
        _refuse_stray_lines(of_pattern, bool(of_operations))
        try:
            pattern = Pattern("\n".join(line for _, line in of_pattern))
        except UsageError as error:
            raise WorkbenchError(f"{place}: {error}") from error
        operations = [each for line in of_operations for each in _operations(*line)]
        _check_names(pattern, operations)
        rules.append(Rule(place, pattern, operations))
    return rules


def _is_operation(line: tuple[Place, str]) -> bool:
    """A pattern may start with the word "move" too, but an operator follows that."""
    found = re.match(r"\[?\s*(\w+)(?:\s+(?:[\w(|/]|-\w)|$)", line[1])
    return bool(found and found[1] in (*_FORMS, "if"))


def _refuse_stray_lines(lines: list[tuple[Place, str]], has_operations: bool) -> None:
    for place, line in lines:
        if verb := re.match(r"([a-z]\w+) +\w", line):
            hint = suggestion(verb[1], _FORMS)
            raise WorkbenchError(f"{place}: there is no operation '{verb[1]}'.{hint}")
    if not has_operations:
        raise WorkbenchError(f"{lines[0][0]}: this pattern has no operation after it")


def _operations(
    place: Place, line: str, needs: tuple[str, bool] | None = None
) -> Iterator[Operation]:
    """Several on one line have square brackets around each."""
    line = " ".join(line.split())
    if line.startswith("[") and line.endswith("]"):
        for part in re.split(r"\] ?\[", line[1:-1]):
            yield from _operations(place, part, needs)
    elif condition := _CONDITION.fullmatch(line):
        yield from _operations(place, condition[3], (condition[2], not condition[1]))
    else:
        yield _operation(place, line)._replace(needs=needs)


def _operation(place: Place, line: str) -> Operation:
    verb, _, rest = line.partition(" ")
    form, usage = _FORMS.get(verb, ("(?!)", "exists NAME OPERATION"))
    found = re.fullmatch(form, rest)
    if found is None:
        raise WorkbenchError(f"{place}: expected '{verb} {usage}', and not '{excerpt(line)}'")
    parts = found.groupdict("")
    names = parts.pop("names").split()
    operation = Operation(verb, place, names, needs=None, **parts)
    try:
        _check_tree(operation)
        if replacement := REPLACEMENT.fullmatch(operation.text):
            searcher(replacement[1])
    except UsageError as error:
        raise WorkbenchError(f"{place}: {error}") from error
    return operation


def _check_tree(operation: Operation) -> None:
    tree = operation.tree
    if not tree:
        return
    depth = 0
    for character in tree:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            break
    if depth:
        raise UsageError(f"the brackets of {excerpt(tree)} do not balance")
    if len(read_brackets(tree).children) > 1 and operation.verb != "replace":
        raise UsageError(f"{operation.verb} takes one tree")
    if operation.verb in _NEED_A_FOOT and len(FOOT.findall(tree)) != 1:
        raise UsageError(f"{operation.verb} needs a tree with one foot, as in (NP (DT the) NX@)")


def _check_names(pattern: Pattern, operations: list[Operation]) -> None:
    known = {*pattern.names, *(f"%{name}" for name in pattern.variables)}
    for operation in operations:
        used = [*operation.names, operation.anchor, *(operation.needs or ("",))[:1]]
        if replacement := REPLACEMENT.fullmatch(operation.text):
            for _, node, variable, _ in REFERENCE.findall(replacement[2]):
                used += [node, variable and f"%{variable}"]
        if operation.field == "head" and operation.text not in ("root", "0"):
            used.append(operation.text)
        if unknown := [name for name in used if name and name not in known]:
            raise WorkbenchError(f"{operation.place}: the pattern names no '{unknown[0]}'")
        known.update(_NEW_NAME.findall(f"{operation.tree} {operation.text}"))
