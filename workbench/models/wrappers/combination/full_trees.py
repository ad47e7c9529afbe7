"""Voting on what cleaning removes: function tags, empty elements, and the indices that join them.

A function tag needs over half of the parsers that have its node. An empty element, or a set of
nodes with one index, needs over half of all the parsers.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import accumulate, count
from typing import NamedTuple, TypeVar

from workbench.formats.writing import one_line
from workbench.trees.clean import clean
from workbench.trees.traces import is_empty_element, kind_of, placed_nodes
from workbench.trees.tree import Label, Tree

Vote = TypeVar("Vote", bound=Hashable)
Link = tuple["_Key", str]  # a node, and the "-" or "=" before its index

_SUFFIX_PART = re.compile(r"[-=;]+[^-=;]*")
_INDEX = re.compile(r"([-=])(\d+)")


class _Key(NamedTuple):
    """Names a node in any parser's tree."""

    kind: str  # "(tag)", a phrase's category, or the text of the gap that the node is in
    start: int
    end: int
    repeat: int  # among the nodes that are otherwise alike, from the top and the left


class _Gap(NamedTuple):
    """A largest subtree without words."""

    tree: Tree
    host: _Key


def _keys(tree: Tree) -> list[_Key]:
    """Each node has a key, and parents come first."""
    keys = []
    seen = Counter[tuple[str, int, int]]()
    gap_text = ""
    last_in_gap = -1
    for node, start, end, number, last in placed_nodes(tree):
        if start == end and number > last_in_gap:
            gap_text = one_line(_bare(node))
            last_in_gap = last
        kind = gap_text if start == end else "(tag)" if node.word else node.label.category
        keys.append(_Key(kind, start, end, seen[kind, start, end]))
        seen[kind, start, end] += 1
    return keys


def _bare(gap: Tree) -> Tree:
    children = list(map(_bare, gap.children))
    return Tree(Label(gap.label.category), children, kind_of(gap.word))


class _Ballot:
    """What one parser says beyond its brackets."""

    def __init__(self, tree: Tree) -> None:
        self.functions: dict[_Key, list[str]] = {}  # each with its separator
        self.gaps: dict[_Key, _Gap] = {}
        links: dict[str, list[Link]] = defaultdict(list)
        keys = iter(_keys(tree))

        def visit(node: Tree, parent: _Key | None) -> None:
            key = next(keys)
            if parent and key.start == key.end and parent.start < parent.end:
                self.gaps[key] = _Gap(_bare(node), parent)
            on_word = node.word[len(kind_of(node.word)) :] if is_empty_element(node) else ""
            self.functions[key] = []
            for part in _SUFFIX_PART.findall(node.label.suffix + on_word):
                if index := _INDEX.fullmatch(part):
                    links[index[2]].append((key, index[1]))
                else:
                    self.functions[key].append(part)
            for child in node.children:
                visit(child, key)

        visit(tree, None)
        self.chains = {tuple(members): index for index, members in links.items()}


def _majority(ballots: Sequence[Iterable[Vote]]) -> list[Vote]:
    """The winners keep the order in which they first come."""
    votes = Counter(vote for ballot in ballots for vote in dict.fromkeys(ballot))
    return [vote for vote, number in votes.items() if 2 * number > len(ballots)]


def with_agreed_annotation(voted: Tree, parses: Sequence[Tree]) -> Tree:
    """The parses are not cleaned, and `voted` has the brackets that they agree on."""
    if all(one_line(clean(parse)) == one_line(parse) for parse in parses):
        return voted
    ballots = list(map(_Ballot, parses))
    tree = _with_gaps(voted, ballots)
    keys = _keys(tree)
    indices = _agreed_indices(set(keys), ballots)
    remaining = iter(keys)

    def annotated(node: Tree) -> Tree:
        key = next(remaining)
        if is_empty_element(node):
            return Tree(node.label, (), node.word + indices[key])
        functions = _majority([each.functions[key] for each in ballots if key in each.functions])
        label = Label(node.label.category, "".join(functions) + indices[key])
        return Tree(label, list(map(annotated, node.children)), node.word)

    return annotated(tree)


def _agreed_indices(present: set[_Key], ballots: Sequence[_Ballot]) -> dict[_Key, str]:
    """A chain keeps the number that its first parser gave it, unless that is taken."""
    indices: dict[_Key, str] = defaultdict(str)
    taken = set[str]()
    for chain in _majority([ballot.chains for ballot in ballots]):
        if all(key in present for key, _ in chain):
            first = next(ballot.chains[chain] for ballot in ballots if chain in ballot.chains)
            index = next(each for each in _numbers_from(first) if each not in taken)
            taken.add(index)
            for key, separator in chain:
                indices[key] += separator + index
    return indices


def _numbers_from(first: str) -> Iterator[str]:
    yield first
    yield from map(str, count(1))


def _with_gaps(voted: Tree, ballots: Sequence[_Ballot]) -> Tree:
    placed = placed_nodes(voted)
    keys = _keys(voted)
    phrases = {key: each for key, each in zip(keys, placed, strict=True) if each.node.children}
    boundaries = {key: _boundaries(each.node, key.start) for key, each in phrases.items()}
    inserted: dict[tuple[_Key, int], list[Tree]] = defaultdict(list)
    for key in _majority([ballot.gaps for ballot in ballots]):
        gaps = [ballot.gaps[key] for ballot in ballots if key in ballot.gaps]
        possible = [phrase for phrase in phrases if key.start in boundaries[phrase]]
        host = _best_host(possible, [gap.host for gap in gaps])
        inserted[host, boundaries[host].index(key.start)].append(gaps[0].tree)
    remaining = iter(keys)

    def filled(node: Tree) -> Tree:
        key = next(remaining)
        children = list(inserted[key, 0])
        for position, child in enumerate(node.children, 1):
            children += [filled(child), *inserted[key, position]]
        return Tree(node.label, children, node.word)

    return filled(voted)


def _boundaries(phrase: Tree, start: int) -> list[int]:
    """The positions before, between and after its children."""
    return list(accumulate((len(child.leaves()) for child in phrase.children), initial=start))


def _best_host(possible: Sequence[_Key], wanted: Sequence[_Key]) -> _Key:
    """The one that most parsers chose; or else the one most like theirs."""

    def merit(host: _Key) -> tuple[int, int, int]:
        alike = sum(host.kind == each.kind for each in wanted)
        distance = sum(abs(host.start - each.start) + abs(host.end - each.end) for each in wanted)
        return wanted.count(host), alike, -distance

    return max(possible, key=merit)
