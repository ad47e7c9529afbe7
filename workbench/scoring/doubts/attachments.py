"""The question of where a phrase is attached, among the phrases that end just before it.

The same is asked in the mirror image, of those that start just after it.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from workbench.scoring.doubts.nodes import Node, category_at
from workbench.scoring.doubts.questions import NOTHING, Questions, Repair, facts_of
from workbench.trees.tree import Label, Tree

_TEMPLATES = """
    category+site category+site+inner category+site+inner+outer category+rule category+site+height
    functions+site+inner word+site word+site+inner word+site_word
    category+site_word functions+site_word word+site_tag word+object+site object+site_word
    word+inner_word category+inner_word+site word+site+height category+site+inner+inner2
    tag+site_tag+site category+site+distance category+site+outer
    category+site+has_alike category+site+is_top word+site+commas category+site+commas
"""


class _Site(NamedTuple):
    """A phrase, as it would be without the one that is to be attached."""

    node: Node
    inner: Sequence[Node]  # its children before the place, the nearest last
    outer: Node | None  # the next one
    is_adjoined: bool  # a copy of its bracket goes around the two, as in (NP (NP ...) (PP ...))


class _Facts(NamedTuple):
    category: str
    functions: str
    word: str
    tag: str
    object: str
    site: str
    site_word: str
    site_tag: str
    rule: str
    inner: str
    inner2: str
    inner_word: str
    outer: str
    has_alike: bool
    height: int
    is_top: bool
    distance: int
    commas: bool


def _sites(moved: Node, step: int) -> tuple[list[_Site], int]:
    """They are from the lowest up, and come with the index of the one that the phrase has."""
    parent = moved.parent
    assert parent
    sisters = parent.children[::step]
    index = sisters.index(moved)
    sites: list[_Site] = []
    below = sisters[index - 1]
    while below.children:
        sites[:0] = _both_ways(below, below.children[::step], None)
        below = below.children[::step][-1]
    is_adjunction = len(sisters) == 2 and sisters[0].category == parent.category and bool(sites)
    if not is_adjunction:
        outer = sisters[index + 1] if sisters[index + 1 :] else None
        sites += _both_ways(parent, sisters[:index], outer)
    own = len(sites) - 1 - (sites[-1].is_adjoined and not is_adjunction)
    while sites[-1].outer is None and parent.parent and parent.parent.parent:
        sisters = parent.parent.children[::step]
        index = sisters.index(parent) + 1
        parent = parent.parent
        sites += _both_ways(parent, sisters[:index], sisters[index] if sisters[index:] else None)
    return sites, own


def _both_ways(node: Node, inner: Sequence[Node], outer: Node | None) -> Iterator[_Site]:
    yield _Site(node, inner, outer, False)
    if outer is None:
        yield _Site(node, inner, outer, True)


def _facts(moved: Node, sites: Sequence[_Site]) -> Iterator[_Facts]:
    height = -1
    for node, inner, outer, is_adjoined in sites:
        height += not is_adjoined
        categories = [each.category for each in inner]
        following = outer.category if outer else NOTHING
        yield _Facts(
            category=moved.category,
            functions=moved.category + moved.functions,
            word=moved.head.word.casefold(),
            tag=moved.head.category,
            object=(moved.children or [moved])[-1].head.word.casefold(),
            site=node.category + " adjoined" * is_adjoined,
            site_word=node.head.lemma or node.head.word.casefold(),
            site_tag=node.head.category,
            rule=" ".join([node.category, str(is_adjoined), *categories, "_", following]),
            inner=categories[-1],
            inner2=category_at(inner, len(inner) - 2),
            inner_word=inner[-1].head.word.casefold(),
            outer=following,
            has_alike=moved.category in categories,
            height=min(height, 4),
            is_top=node is sites[-1].node,
            distance=min(abs(moved.start - node.head.start), 64).bit_length(),
            commas=any(not each.word.isalnum() and bool(each.word) for each in inner[1:]),
        )


def _can_move(node: Node, step: int) -> bool:
    """A head cannot, and nor can the child that has no sister on that side."""
    parent = node.parent
    if parent is None or parent.parent is None or not node.children:
        return False
    return node.head is not parent.head and node is not parent.children[::step][0]


def attachment_questions(roots: Sequence[Node], is_mirrored: bool) -> Questions:
    step = -1 if is_mirrored else 1
    asked = []
    for number, root in enumerate(roots):
        for node in (node for node in root.every() if _can_move(node, step)):
            sites, own = _sites(node, step)
            if len(sites) > 1:
                asked.append((number, node, sites, own))

    def repair(question: int, answer: int) -> Repair:
        _, moved, sites, own = asked[question]
        found, proposed = (_shown(sites[index], moved) for index in (own, answer))
        tree = partial(_with_move, moved, sites[own], sites[answer], step)
        return Repair("attachment", moved.start, moved.end, found, proposed, tree)

    rows = [row for _, moved, sites, _ in asked for row in _facts(moved, sites)]
    return Questions(
        facts_of(_Facts._fields, rows),
        _TEMPLATES,
        [""],
        np.cumsum([0, *(len(sites) for _, _, sites, _ in asked)]),
        np.array([own for *_, own in asked], np.int64),
        np.array([number for number, *_ in asked], np.int64),
        repair,
    )


def _shown(site: _Site, moved: Node) -> str:
    return site.node.shown(without=moved) + ", adjoined" * site.is_adjoined


def _with_move(moved: Node, old: _Site, new: _Site, step: int) -> Tree:
    changes: dict[Node, Sequence[Tree]] = {moved: []}

    def replaced(node: Node) -> Sequence[Tree]:
        return changes[node] if node in changes else [node.as_tree(changes)]

    def undo_adjunction() -> None:
        if old.is_adjoined and (layer := moved.parent):
            (only,) = layer.as_tree(changes).children
            changes[layer] = [only.relabelled(Label(layer.category, layer.functions))]

    goes_up = new.node.start <= moved.start < new.node.end
    if goes_up:
        undo_adjunction()
    if new.is_adjoined:
        (host,) = replaced(new.node)
        pair = [host.relabelled(Label(host.label.category)), moved.as_tree()]
        changes[new.node] = [Tree(host.label, pair[::step])]
    else:
        changes[new.inner[-1]] = [*replaced(new.inner[-1]), moved.as_tree()][::step]
    if not goes_up:
        undo_adjunction()
    return moved.root().as_tree(changes)
