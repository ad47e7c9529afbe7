"""From an aligned graph to a tree of fragments over its words."""

import re

from workbench.models.transition.amr.alignment import Alignment, Table
from workbench.models.transition.amr.fragments import INNER, NO_PARENT, Analysis, Fragment, Link
from workbench.models.transition.amr.spelling import likeness

_NUMBERED = re.compile(r"(op|snt)\d+")
_LEAST_FOR_MENTION = 0.15  # of a word's likeness to a node, or of its probability of giving it


def analysis_of(alignment: Alignment, table: Table) -> Analysis:
    pieces, references = alignment.graph
    home = _homes(alignment, table)
    members: dict[int, list[int]] = {word: [] for word in alignment.word_of.values()}
    for index, word in enumerate(home):
        members[word].append(index)
    fragments = {}
    for anchor, word in alignment.word_of.items():
        number = {old: new for new, old in enumerate(members[word])}
        top, *others = (pieces[index] for index in members[word])
        below = (piece._replace(parent=number[piece.parent]) for piece in others)
        fragments[word] = Fragment(
            (top._replace(parent=NO_PARENT, role=""), *below), number[anchor]
        )

    def link(source: int, role: str, target: int) -> Link:
        piece = members[home[source]].index(source)
        is_inner = piece and piece == fragments[home[source]].inner
        return Link(
            home[source], home[target], _NUMBERED.sub(r"\1", role), INNER if is_inner else piece
        )

    tops = {own[0] for own in members.values()}
    links = [link(pieces[top].parent, pieces[top].role, top) for top in sorted(tops - {0})]
    further = [link(*each) for each in references if each[2] in tops]
    further = [each for each in further if each.head != each.dependent]
    return _with_mentions(Analysis(fragments, links, further), alignment, table)


def _homes(alignment: Alignment, table: Table) -> list[int]:
    """A piece without a word joins the fragment of one of its children, or else of its parent."""
    pieces = alignment.graph.pieces
    home = dict(alignment.word_of)

    def claim(child: int) -> tuple[bool, float]:
        """An entity goes with its name, and a name with its first word."""
        label = pieces[pieces[child].parent].label
        if label == "name":
            return True, 0
        word = alignment.words[home[child]]
        return pieces[child].role == "name", table.get(word, {}).get(label, 0)

    for index in reversed(range(len(pieces))):
        children = sorted(child for child in home if pieces[child].parent == index)
        if index not in home and children:
            home[index] = home[max(children, key=claim)]
    for index, piece in enumerate(pieces):
        if index not in home:
            home[index] = home[piece.parent]
    return [home[index] for index in range(len(pieces))]


def _with_mentions(analysis: Analysis, alignment: Alignment, table: Table) -> Analysis:
    """A node with several parents hangs from the nearest. Others may have a word for it.

    In "I lost my pen", the pen's :poss goes to "my", and the two nodes are made one afterwards.
    """
    fragments = dict(analysis.fragments)
    above = {link.dependent: link for link in analysis.links}
    further = list(analysis.reentrancies)
    for index, link in enumerate(further):
        old = above.get(link.dependent)
        if old and link.length < old.length and not _is_below(link.head, link.dependent, above):
            above[link.dependent], further[index] = link, old
    free = alignment.free_words()
    left = []
    for link in further:
        label, is_constant, *_ = fragments[link.dependent].anchored
        mentions = [
            link._replace(dependent=word)
            for word in free
            if likeness(label, is_constant, alignment.words[word])
            or table.get(alignment.words[word], {}).get(label, 0) >= _LEAST_FOR_MENTION
        ]
        if not mentions:
            left.append(link)
            continue
        nearest = min(mentions, key=lambda mention: mention.length)
        free.remove(nearest.dependent)
        fragments[nearest.dependent] = fragments[link.dependent]
        above[nearest.dependent] = nearest
    repeats = frozenset(fragments.keys() - analysis.fragments.keys())
    return Analysis(fragments, list(above.values()), left, repeats)


def _is_below(word: int, ancestor: int, above: dict[int, Link]) -> bool:
    while word != ancestor and word in above:
        word = above[word].head
    return word == ancestor
