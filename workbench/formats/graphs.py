"""Graphs in PENMAN notation, with their comments. The `penman` library reads and writes each."""

import logging
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from workbench.formats.text import lines_of
from workbench.problems import WorkbenchError, excerpt
from workbench.trees.graphs import FAILURE, GraphTree, Node
from workbench.trees.tree import MAX_DEPTH

_COMMENTS = re.compile(r"(?:\s*#.*\n?)*")
_METADATA = re.compile(r"#\s*::(?:snt|id)\s")
_NODE = re.compile(r"\s*\(\s*(?![A-Z]+\s*/\s*[^\s()/]+\s*\))\w+\s*/\s*[^\s()/]+\s*[:)#]")
_PHRASE = re.compile(r"\s*\(\s*(?:[^\s()/]+\s*)?\(")
_NEW_GRAPH = re.compile(r"\(|\s*#")
_BRACKET_OR_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"|[()]')
_NO_GRAPH = Node("a", "amr-empty")


class BrokenGraph(NamedTuple):
    line: int
    cause: str


class _Fault(Exception):
    """It has a cause, and a regular expression whose last match is the place."""


def looks_like_penman(start: str) -> bool:
    """A broken first graph is still known by its metadata."""
    comments = _COMMENTS.match(start)
    end = comments.end() if comments else 0
    has_metadata = _METADATA.search(start, 0, end)
    return bool(_NODE.match(start, end) or (has_metadata and not _PHRASE.match(start, end)))


def looks_like_phrases(start: str) -> bool:
    return bool(_PHRASE.match(start))


def read_graphs(text: str) -> Iterator[tuple[int, GraphTree] | BrokenGraph]:
    """Each graph comes with its first line, and has the comments that stand before it."""
    comments: list[str] = []
    lines: list[str] = []
    first = 0
    for number, line in enumerate([*lines_of(text), "#"], 1):
        is_comment = line.lstrip().startswith("#")
        if is_comment and _is_inside(lines, line):
            comments.append(line.strip())
            lines.append("")
            continue
        follows_role = bool(lines) and re.search(r"(?:^|\s):\S+\s*$", lines[-1])
        if lines and _NEW_GRAPH.match(line) and (is_comment or not follows_role):
            yield _graph("\n".join(lines), first, comments)
            comments, lines = [], []
        if comments and not lines and _lacks_its_graph(comments, line):
            yield BrokenGraph(number - 1, "this sentence has no graph")
            comments = []
        if is_comment:
            comments.append(line.strip())
        elif lines or line.strip():
            first = first if lines else number
            lines.append(line)
    if GraphTree(None, comments).sentence:
        yield BrokenGraph(number - 1, "the last sentence has no graph")


def _lacks_its_graph(comments: list[str], line: str) -> bool:
    """It does if the comments have a sentence, and this line starts those of another."""
    earlier, later = GraphTree(None, comments), GraphTree(None, [line.strip()])
    return bool((earlier.sentence and later.sentence) or (earlier.identifier and later.identifier))


def _is_inside(lines: list[str], comment: str) -> bool:
    """A comment is inside a graph if it is indented, and the graph is not yet closed."""
    marks = _BRACKET_OR_STRING.findall("\n".join(lines)) if comment[0].isspace() else []
    return marks.count("(") > marks.count(")") and not _METADATA.search(comment)


def _graph(text: str, line: int, comments: list[str]) -> tuple[int, GraphTree] | BrokenGraph:
    import penman

    logging.getLogger("penman").setLevel(logging.ERROR)  # what it only warns of is refused here
    try:
        _check_brackets(text)
        return line, GraphTree(_node(penman.parse(text).node, set()), comments)
    except penman.DecodeError as error:
        where = excerpt((error.text or "")[error.offset or 0 :], 30)
        cause = f"not PENMAN notation: {error.message}" + (f", at '{where}'" if where else "")
        return BrokenGraph(line + (error.lineno or 1) - 1, cause)
    except _Fault as fault:
        cause, sign = fault.args
        place = max((found.start() for found in re.finditer(sign, text)), default=0)
        return BrokenGraph(line + text.count("\n", 0, place), cause)


def _check_brackets(text: str) -> None:
    """The library would stop at the graph's end, and lose what comes after it without a word."""
    depth = 0
    for found in _BRACKET_OR_STRING.finditer(text):
        depth += {"(": 1, ")": -1}.get(found[0], 0)
        if depth > MAX_DEPTH:
            raise _Fault(f"the graph is nested over {MAX_DEPTH:,} deep", "^")
        if depth == 0 and found[0] == ")" and (rest := text[found.end() :].strip()):
            raise _Fault(f"the graph has ended before '{excerpt(rest, 30)}'", re.escape(rest))
    if depth > 0:
        raise _Fault("the graph lacks a closing bracket", "^")


def _node(written: Any, variables: set[str]) -> Node:
    variable, branches = written
    concept = next((target for role, target in branches if role == "/"), None)
    opening = r"\(\s*" + re.escape(variable or "") + r"\s*"
    if not variable or not concept:
        raise _Fault(f"the node ({variable or ''}) has no concept", opening + r"/?\s*[):]")
    if variable in variables:
        raise _Fault(f"two nodes have the variable {variable}", opening + "/")
    variables.add(variable)
    inner: list[tuple[str, Node | str]] = []
    for role, target in branches[1:]:
        if target is None:
            raise _Fault(f"nothing follows the role {role}", re.escape(role) + r"\s*[):]")
        inner.append((role[1:], target if isinstance(target, str) else _node(target, variables)))
    return Node(variable, concept, inner)


def penman_text(root: Node | None, indent: int | None = 4) -> str:
    import penman

    def written(node: Node) -> Any:
        inner = [
            (f":{r}", end if isinstance(end, str) else written(end)) for r, end in node.branches
        ]
        return node.variable, [("/", node.concept), *inner]

    return str(penman.format(penman.Tree(written(root or _NO_GRAPH)), indent=indent))


def graph_text(graph: GraphTree) -> str:
    """A blank line ends it."""
    return "\n".join([*graph.comments, penman_text(graph.root)]) + "\n\n"


def library_graph(graph: GraphTree) -> Any:
    """It is a penman.Graph."""
    import penman
    from penman.models.amr import model

    return penman.decode(graph_text(graph), model)


def text_of_library_graph(graph: Any) -> str:
    """None is a failed parse."""
    import penman
    from penman.models.amr import model

    if graph is None:
        return graph_text(GraphTree(None, [f"{FAILURE}none was given"]))
    try:
        return str(penman.encode(graph, model=model))
    except penman.exceptions.LayoutError as error:
        raise WorkbenchError(f"a graph cannot be written: {error}") from error
