"""Carrying into a parse what its input had besides words: lemmas, metadata and given labels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from workbench.formats.house_style import Verbatim
from workbench.trees.clean import clean
from workbench.trees.sentence import ANY_LABEL, GivenBracket, given_category
from workbench.trees.sourced import SourcedTree
from workbench.trees.traces import Placed, is_empty_element, placed_nodes
from workbench.trees.tree import NO_PARSE, ROOT, Label, Tree, under_root, with_functions


class Aside(NamedTuple):
    """A node without words, and the place that it had."""

    node: Tree
    gap: int  # the number of words before it
    parent: GivenBracket | None = None  # without one, it goes as high as it can in the sentence
    empty_before: int = 0  # its empty sisters that stood before it in that gap


def _bracket(placed: Placed) -> GivenBracket:
    return GivenBracket(given_category(placed.node.label.category), placed.start, placed.end)


def _phrases(tree: Tree) -> list[Placed]:
    return [each for each in placed_nodes(tree)[1:] if each.node.children and each.start < each.end]


def _is_open(label: Label) -> bool:
    return label.text.endswith(ANY_LABEL) or label == NO_PARSE


def with_given_labels(parse: Tree, given: Tree, are_whole: bool = False) -> Tree:
    """A given label without function tags takes the parse's, unless the labels are whole."""
    labels: dict[GivenBracket, list[Label]] = defaultdict(list)
    for each in _phrases(given):
        suffix = each.node.label.suffix.removesuffix(ANY_LABEL)
        if suffix or are_whole:
            labels[_bracket(each)].append(Label(_bracket(each).category, suffix))
    remaining = iter(placed_nodes(parse))

    def next_node() -> Tree:
        placed = next(remaining)
        if placed.node.word:
            return placed.node
        waiting = labels.get(_bracket(placed))
        label = waiting.pop(0) if waiting else placed.node.label
        return Tree(label, [next_node() for _ in placed.node.children])

    return next_node() if labels else parse


def within_open_phrases(parse: Tree, given: Tree) -> Tree:
    """The parse keeps a bracket of its own only where the nearest given phrase above is open."""
    phrases = _phrases(given)
    waiting: dict[tuple[int, int], list[Placed]] = defaultdict(list)
    for each in phrases:
        waiting[each.start, each.end].append(each)
    remaining = iter(placed_nodes(clean(parse, keep_functions=True)))

    def next_nodes(is_open: bool) -> list[Tree]:
        node, start, end, number, _ = next(remaining)
        if node.word:
            return [node]
        here = waiting[start, end]
        is_kept = is_open or number == 0
        if number and here and _bracket(here[0]).fits(node.label.category):
            is_open = _is_open(here.pop(0).node.label)
            is_kept = True
        children = [tree for _ in node.children for tree in next_nodes(is_open)]
        return [Tree(node.label, children)] if is_kept else children

    (root,) = next_nodes(is_open=not phrases or given.is_fallback)
    return _without_indices(root)


def reparsed(parse: Tree, source: SourcedTree, keeps_annotation: bool) -> Tree:
    """A kept tree's empty elements and function tags, if it has any, replace those of the parse."""
    if keeps_annotation:
        if any(map(is_empty_element, source.nodes())):
            parse = _without_indices(clean(parse, keep_functions=True))
        has_functions = any(node.label.functions for node in source.nodes() if node.children)
        parse = with_given_labels(parse, source, are_whole=has_functions)
    asides = list(asides_of(source, with_empty=keeps_annotation))
    return with_asides(parse, asides, _written_leaves(source, parse))


def with_metadata_of(source: SourcedTree, tree: Tree) -> Tree:
    leaves = _written_leaves(tree, tree) if isinstance(tree, SourcedTree) else {}
    return with_asides(tree, list(asides_of(source, with_empty=False)), leaves)


def _written_leaves(source: SourcedTree, parse: Tree) -> dict[int, Tree]:
    """They have the parse's tags. There are none if the source's words have nothing to keep."""
    old_leaves = source.leaves()
    if not any(leaf.lemma or leaf.features or leaf.label.suffix for leaf in old_leaves):
        return {}
    leaves: dict[int, Tree] = {}
    for position, (old, new) in enumerate(zip(old_leaves, parse.leaves(), strict=False)):
        if written := source.origins.get(old):
            tag = written.label.text.replace(old.label.category, new.label.category, 1)
            leaves[position] = Verbatim(Label(tag), written.children, written.word)
    return leaves


def _without_indices(node: Tree) -> Tree:
    if node.word:
        return node
    label = Label(node.label.category, with_functions("", node.label.functions))
    return Tree(label, list(map(_without_indices, node.children)))


def asides_of(source: SourcedTree, with_empty: bool) -> Iterator[Aside]:
    """They are its metadata, and if asked its empty phrases, in the order of the file."""

    def is_written(node: Tree) -> bool:
        return not source.origins or node in source.origins

    def in_phrase(node: Tree, written: Tree, gap: int) -> Iterator[Aside]:
        parent = GivenBracket(given_category(node.label.category), gap, gap + len(node.leaves()))
        unmatched = list(node.children)
        empty_before = 0
        for child in written.children:
            verbatim = Verbatim(child.label, child.children, child.word)
            is_read = bool(unmatched) and source.origins.get(unmatched[0], unmatched[0]) is child
            if not is_read:
                yield Aside(verbatim, gap, parent, empty_before)
                continue
            read = unmatched.pop(0)
            length = len(read.leaves())
            if with_empty and not length:
                yield Aside(verbatim, gap, parent)
                continue
            if read.children and all(map(is_written, read.children)):
                yield from in_phrase(read, child, gap)
            empty_before = 0 if length else empty_before + 1
            gap += length

    return in_phrase(source, under_root(source.as_written), 0)


def with_asides(parse: Tree, asides: Sequence[Aside], leaves: Mapping[int, Tree]) -> Tree:
    """`leaves` replace the parse's own, by their positions."""

    def filled(node: Tree, start: int, waiting: list[Aside]) -> Tree:
        if node.word:
            return node if is_empty_element(node) else leaves.get(start, node)
        own = GivenBracket(node.label.category, start, start + len(node.leaves()))
        children = []
        empty_before = 0
        for child in node.children:
            end = start + len(child.leaves())
            inside = [each for each in waiting if child.children and _is_in(each, start, end, own)]
            before = [
                each
                for each in waiting
                if each not in inside
                and each.gap <= start
                and (start < end or each.empty_before <= empty_before)
            ]
            waiting = [each for each in waiting if each not in inside and each not in before]
            children += [*(each.node for each in before), filled(child, start, inside)]
            empty_before = 0 if start < end else empty_before + 1
            start = end
        return Tree(node.label, children + [each.node for each in waiting])

    return filled(parse, 0, list(asides))


def _is_in(aside: Aside, start: int, end: int, above: GivenBracket) -> bool:
    """Whether it belongs below `above`, in the child that has this span."""
    if start < aside.gap < end:
        return True
    if aside.parent is None:
        return above.category == ROOT.category and start <= aside.gap <= end
    parent = aside.parent
    is_above = parent[1:] == above[1:] and parent.fits(above.category)
    is_above &= (parent.category == ROOT.category) == (above.category == ROOT.category)
    return not is_above and start <= parent.start and parent.end <= end
