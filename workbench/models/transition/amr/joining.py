"""From a tree of fragments to one connected graph."""

from collections import Counter, defaultdict
from collections.abc import Callable

from workbench.models.transition.amr.fragments import INNER, Analysis, Fragment, Link
from workbench.trees.graphs import Node

_NUMBERED = ("op", "snt")
_HOLDER = "thing"  # of a graph that would have only constants

Place = tuple[int, int]  # a word, and a piece of its fragment


def graph_of(analysis: Analysis, is_one_node: Callable[[Fragment], bool]) -> Node:
    """Words with the same fragment mention one node, if `is_one_node` says so of it."""
    fragments = analysis.fragments
    links = _without_constant_heads(analysis)
    (root,) = fragments.keys() - {link.dependent for link in links}
    first: dict[Fragment, int] = {}
    same = {
        word: first.setdefault(fragment, word) if is_one_node(fragment) else word
        for word, fragment in sorted(fragments.items())
    }
    # For each node, its branches: where each stands in the sentence, its role and its end.
    branches: dict[Place, list[tuple[int, str, Place]]] = defaultdict(list)
    for word in set(same.values()):
        for index, piece in enumerate(fragments[word].pieces[1:], 1):
            branches[word, piece.parent].append((word, piece.role, (word, index)))
    nodes = [link for link in analysis.reentrancies if not _is_constant(fragments[link.dependent])]
    for head, dependent, role, index in (*links, *nodes):
        if same[head] != same[dependent]:
            source = same[head], _node_at(fragments[head], index)
            branches[source].append((dependent, role, (same[dependent], 0)))
    return _Layout(fragments, branches).root((same[root], 0))


def _is_constant(fragment: Fragment) -> bool:
    return fragment.pieces[0].is_constant


def _node_at(fragment: Fragment, piece: int) -> int:
    if piece == INNER:
        return fragment.inner
    return piece if piece < len(fragment.pieces) and not fragment.pieces[piece].is_constant else 0


def _without_constant_heads(analysis: Analysis) -> list[Link]:
    """A constant can have no edge, so it changes places with a dependent that is a node."""
    above = {link.dependent: link for link in analysis.links}
    for word, fragment in analysis.fragments.items():
        below = [link for link in above.values() if link.head == word]
        if not below or not _is_constant(fragment):
            continue
        nodes = [each for each in below if not _is_constant(analysis.fragments[each.dependent])]
        heir = (nodes or below)[0]
        if word in above:
            new_head = above[word].head
        else:
            new_head = heir.dependent
            above[word] = above.pop(new_head)._replace(head=new_head, dependent=word)
        for link in below:
            if link.dependent != new_head:
                above[link.dependent] = link._replace(head=new_head)
    return list(above.values())


class _Layout:
    """A node is written out where it is first met, and its variable stands for it after that."""

    def __init__(
        self, fragments: dict[int, Fragment], branches: dict[Place, list[tuple[int, str, Place]]]
    ) -> None:
        self._fragments = fragments
        self._branches = branches
        self._variables: dict[Place, str] = {}
        self._uses = Counter[str]()

    def root(self, place: Place) -> Node:
        top = self._end(place)
        if isinstance(top, Node):
            return top
        below = self._below(place)
        return Node(self._variable(_HOLDER), _HOLDER, [("value", top), *below])

    def _variable(self, concept: str) -> str:
        letter = concept[0].lower() if concept[0].isascii() and concept[0].isalpha() else "x"
        self._uses[letter] += 1
        return letter + (str(self._uses[letter]) if self._uses[letter] > 1 else "")

    def _end(self, place: Place) -> Node | str:
        piece = self._fragments[place[0]].pieces[place[1]]
        if piece.is_constant or place in self._variables:
            return self._variables.get(place, piece.label)
        variable = self._variables[place] = self._variable(piece.label)
        return Node(variable, piece.label, self._below(place))

    def _below(self, place: Place) -> list[tuple[str, Node | str]]:
        counts = Counter[str]()
        found: list[tuple[str, Node | str]] = []
        in_order = sorted(self._branches.get(place, ()), key=lambda branch: branch[0])
        for role, target in dict.fromkeys(branch[1:] for branch in in_order):
            if (plain := role.rstrip("0123456789")) in _NUMBERED:
                counts[plain] += 1
                role = f"{plain}{counts[plain]}"
            found.append((role, self._end(target)))
        return found
