"""Choosing each empty element's antecedent, or none, and writing the indices."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import require, strings
from workbench.learning.classifier import UNREACHABLE, Classifier, Decisions, Task, Trainer
from workbench.learning.context import Context
from workbench.models.wrappers.empty.atoms import OF_LINKS
from workbench.models.wrappers.empty.gaps import without_repeats
from workbench.models.wrappers.restoring.outline import Conventions, Outline, length_classes
from workbench.transforms.columns import Column, cases, column_of
from workbench.transforms.nodes import ABSENT, along
from workbench.transforms.settings import Settings
from workbench.trees.traces import EmptyElement, is_empty_element
from workbench.trees.tree import Label, Tree, plain_label

_TASK = Task(OF_LINKS, "trace.kind")
_AS_WORD = "(empty) "  # before an element's kind, it makes a tag that no treebank has
_POSITIONS = ("none", "above", "left", "inside-left", "right", "inside-right")
_MOST_RANKS = 3
_LONGEST_PATH = 8


class _Link(NamedTuple):
    """A link goes from an empty element to a candidate. The nodes are rows."""

    trace: int
    candidate: int = ABSENT
    top: int = ABSENT  # the lowest node above both
    branch: int = ABSENT  # its child that has the element
    height: int = 0  # of that above the element
    position: int = 0  # among _POSITIONS
    rank: int = 0  # how many nearer candidates have the same label and position


class _Learned(NamedTuple):
    """What is learned by counting."""

    pairs: frozenset[str]  # a kind of element, and a category that its antecedents have had
    on_phrase: frozenset[str]  # the kinds whose index is written on the phrase around them
    sees_functions: bool


def _as_words(node: Tree) -> Tree:
    """Nodes are made only for what has words."""
    if node.word:
        is_empty = is_empty_element(node)
        return Tree(plain_label(_AS_WORD + node.word), (), node.word) if is_empty else node
    return Tree(node.label, [_as_words(child) for child in node.children])


class _Candidates:
    """An element's candidates are none, its ancestors, and their children and grandchildren."""

    def __init__(self, trees: Sequence[Tree], conventions: Conventions, learned: _Learned) -> None:
        self.outline = Outline(list(map(_as_words, trees)), conventions)
        nodes = self.outline.nodes
        self._label = self.outline.with_functions if learned.sees_functions else nodes.category
        self._pairs = learned.pairs
        self.parent: list[int] = nodes.parent.tolist()
        self._categories = nodes.category.tolist()
        self._labels = self._label.codes.tolist()
        self.words = nodes.word.tolist()
        self._first_child = nodes.first_child.tolist()
        self._child_count = nodes.child_count.tolist()
        is_element = nodes.category.test(lambda tag: tag.startswith(_AS_WORD))
        self._has_words = nodes.dominates(nodes.is_tag & ~is_element).tolist()
        traces = np.flatnonzero(is_element)
        traces = traces[np.argsort(self.outline.start[traces])]
        self.links = [list(self._links_of(trace)) for trace in traces.tolist()]

    def children(self, row: int) -> range:
        return range(self._first_child[row], self._first_child[row] + self._child_count[row])

    def preorder(self, row: int) -> Iterator[int]:
        pending = [row]
        while pending:
            yield (row := pending.pop())
            pending += reversed(self.children(row))

    def _around(self, top: int, branch: int) -> Iterator[tuple[int, str]]:
        """The nearest first."""
        sisters = sorted(self.children(top), key=lambda sister: abs(sister - branch))[1:]
        for sister in sisters:
            yield sister, "left" if sister < branch else "right"
        for sister in sisters:
            for child in self.children(sister):
                yield child, "inside-left" if sister < branch else "inside-right"
        if self._has_words[top] and self.parent[top] != ABSENT:
            yield top, "above"

    def _links_of(self, trace: int) -> Iterator[_Link]:
        yield _Link(trace)
        ranks = Counter[tuple[int, str]]()
        kind = self.words[trace]
        branch = trace
        for height in count():
            if (top := self.parent[branch]) == ABSENT:
                return
            for row, position in self._around(top, branch):
                if self._child_count[row] and f"{kind} {self._categories[row]}" in self._pairs:
                    rank = min(ranks[self._labels[row], position], _MOST_RANKS)
                    ranks[self._labels[row], position] += 1
                    yield _Link(trace, row, top, branch, height, _POSITIONS.index(position), rank)
            branch = top

    def decisions(self) -> Decisions:
        outline = self.outline
        nodes = outline.nodes
        label = self._label
        links = np.fromiter(chain.from_iterable(chain.from_iterable(self.links)), np.int64)
        trace, candidate, top, branch, height, position, rank = links.reshape(
            -1, len(_Link._fields)
        ).T
        phrase = nodes.parent[trace]
        host = nodes.parent[phrase]
        host1 = nodes.parent[host]
        places = {
            "trace-before": outline.before[trace],
            "trace-governor": outline.head[host1],
            "candidate-head": outline.head[candidate],
            "candidate-first": outline.start[candidate],
            "link-head": outline.head[top],
        }
        path = along(nodes.category, host, nodes.parent, np.minimum(height, _LONGEST_PATH))
        likeness = {
            "same-label": label.codes[phrase] == label.codes[candidate],
            "same-category": nodes.category.codes[phrase] == nodes.category.codes[candidate],
        }
        distance = np.abs(outline.start[trace] - outline.start[candidate])
        facts = {
            "trace.kind": nodes.word[trace],
            "trace.label": label[phrase],
            "trace.host": label[host],
            "trace.host1": label[host1],
            "trace.host2": label[nodes.parent[host1]],
            "candidate.label": label[candidate],
            "candidate.mother": label[nodes.parent[candidate]],
            "link.position": Column(position, _POSITIONS),
            "link.top": label[top],
            "link.branch": label[branch],
            "link.path": path.map(without_repeats),
            "link.rank": column_of(map(str, rank.tolist())),
            "link.likeness": cases(likeness).map(lambda name: name or "unlike"),
            "link.distance": length_classes(np.where(candidate == ABSENT, 0, distance)),
        }
        first = np.cumsum([0, *map(len, self.links)])
        trees = outline.tree[trace[first[:-1]]]
        return Decisions(outline.sentences, trees, first, places, facts, {})


def _acceptable(element: EmptyElement) -> list[int]:
    """The numbers of the nodes to which a link gives the right antecedent."""
    if element.antecedent is None or element.holder is None:
        return [element.antecedent.number] if element.antecedent else []
    return [
        partner.number
        for partner in element.partners
        if partner.start < partner.end or partner.number < element.leaf.number
    ]


def _counted(
    trees: Sequence[Tree], elements: Sequence[EmptyElement], merges: Mapping[str, str]
) -> _Learned:
    pairs = set()
    on_phrase = Counter[str]()
    for element in elements:
        acceptable = _acceptable(element)
        for partner in element.partners:
            if partner.number in acceptable:
                category = partner.node.label.category
                pairs.add(f"{element.kind} {merges.get(category, category)}")
        if element.antecedent:
            on_phrase[element.kind] += 1 if element.holder else -1
    sees_functions = any(node.label.suffix for tree in trees for node in tree.nodes())
    return _Learned(frozenset(pairs), frozenset(+on_phrase), sees_functions)


class _Indices:
    """The co-indices of one tree. Nodes that are joined have the same index."""

    def __init__(self, candidates: _Candidates, on_phrase: Collection[str]) -> None:
        self._candidates = candidates
        self._on_phrase = on_phrase
        self._chains: dict[int, list[int]] = {}  # each node's, with all its members
        self._numbers: dict[int, int] = {}  # by a chain's first member

    def join(self, link: _Link) -> None:
        candidates = self._candidates
        bearer = link.trace
        phrase = candidates.parent[bearer]
        if candidates.words[bearer] in self._on_phrase and len(candidates.children(phrase)) == 1:
            bearer = phrase
        members = {*self._chains.get(bearer, [bearer])}
        joined = sorted(members.union(self._chains.get(link.candidate, [link.candidate])))
        self._chains |= dict.fromkeys(joined, joined)

    def written(self, node: Tree, row: int) -> Tree:
        index = ""
        if row in self._chains:
            index = f"-{self._numbers.setdefault(self._chains[row][0], len(self._numbers) + 1)}"
        if node.word:
            return Tree(node.label, (), node.word + index) if index else node
        children = list(map(self.written, node.children, self._candidates.children(row)))
        label = Label(node.label.category, node.label.suffix + index) if index else node.label
        return Tree(label, children)


class Linker:
    def __init__(self, learned: _Learned, classifier: Classifier) -> None:
        self._learned = learned
        self._classifier = classifier

    @classmethod
    def train(
        cls,
        trees: Sequence[Tree],
        elements: Sequence[Sequence[EmptyElement]],
        conventions: Conventions,
        settings: Settings,
        context: Context,
    ) -> "Linker":
        """The trees have no indices, and `elements` are as they were with them."""
        chosen = [index for index, of_tree in enumerate(elements) if of_tree] or [0]
        trees = [trees[index] for index in chosen]
        every_element = [element for of_tree in elements for element in of_tree]
        learned = _counted(trees, every_element, conventions.merges)
        candidates = _Candidates(trees, conventions, learned)
        links = iter(candidates.links)
        gold = []
        for index, root in zip(chosen, candidates.outline.nodes.roots.tolist(), strict=True):
            rows = list(candidates.preorder(root))
            for element in elements[index]:
                right = [rows[number] for number in _acceptable(element)] or [ABSENT]
                found = (rank for rank, link in enumerate(next(links)) if link.candidate in right)
                gold.append(next(found, UNREACHABLE))
        decisions = candidates.decisions()
        answers = np.array(gold, np.int64)
        return cls(learned, Trainer(_TASK, decisions, answers, [""], settings).train(context))

    def linked(self, trees: Sequence[Tree], conventions: Conventions) -> list[Tree]:
        if not trees:
            return []
        candidates = _Candidates(trees, conventions, self._learned)
        decisions = candidates.decisions()
        answers = self._classifier.answers(decisions)
        indices = [_Indices(candidates, self._learned.on_phrase) for _ in trees]
        for decision in np.flatnonzero(answers).tolist():
            indices[decisions.tree[decision]].join(candidates.links[decision][answers[decision]])
        roots = candidates.outline.nodes.roots.tolist()
        return list(map(_Indices.written, indices, trees, roots))

    def save(self, archive: Archive) -> None:
        pairs, on_phrase, sees_functions = self._learned
        archive.values.update(
            pairs=sorted(pairs), on_phrase=sorted(on_phrase), sees_functions=sees_functions
        )
        self._classifier.save(archive)

    @classmethod
    def load(cls, archive: Archive) -> "Linker":
        learned = _Learned(
            frozenset(strings(archive.values["pairs"])),
            frozenset(strings(archive.values["on_phrase"])),
            bool(archive.values["sees_functions"]),
        )
        classifier = Classifier.load(_TASK, archive)
        require(len(classifier.choices) == 1, "antecedents have choices")
        return cls(learned, classifier)
