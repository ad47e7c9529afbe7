"""Carrying into a parse what its input had besides words: lemmas, metadata and given labels."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from workbench.formats.house_style import Verbatim
from workbench.trees.clean import clean
from workbench.trees.sentence import GivenBracket
from workbench.trees.sourced import SourcedTree
from workbench.trees.traces import Placed, is_empty_element, placed_nodes
from workbench.trees.tree import ROOT, Label, Tree, under_root, with_functions


class Aside(NamedTuple):
    """A node without words, and the place that it had."""

    node: Tree
    gap: int  # the number of words before it
    parent: GivenBracket | None = None  # without one, it goes as high as it can in the sentence


def _bracket(placed: Placed) -> GivenBracket:
    return GivenBracket(placed.node.label.category, placed.start, placed.end)


def with_given_labels(parse: Tree, given: Tree, are_whole: bool = False) -> Tree:
    """A given label without function tags takes the parse's, unless the labels are whole."""
    labels: dict[GivenBracket, list[Label]] = defaultdict(list)
    for each in placed_nodes(given)[1:]:
        if each.node.children and each.start < each.end and (each.node.label.suffix or are_whole):
            labels[_bracket(each)].append(each.node.label)
    remaining = iter(placed_nodes(parse))

    def relabelled() -> Tree:
        placed = next(remaining)
        if placed.node.word:
            return placed.node
        waiting = labels[_bracket(placed)]
        label = waiting.pop(0) if waiting else placed.node.label
        return Tree(label, [relabelled() for _ in placed.node.children])

    return relabelled() if labels else parse


def reparsed(parse: Tree, source: SourcedTree, keeps_annotation: bool) -> Tree:
    """A kept tree's empty elements and function tags, if it has any, replace those of the parse."""
    if keeps_annotation:
        if any(map(is_empty_element, source.nodes())):
            parse = _without_indices(clean(parse, keep_functions=True))
        has_functions = any(node.label.functions for node in source.nodes() if node.children)
        parse = with_given_labels(parse, source, are_whole=has_functions)
    leaves = {}
    for position, (old, new) in enumerate(zip(source.leaves(), parse.leaves(), strict=False)):
        if (written := source.origins.get(old)) and (old.lemma or old.features or old.label.suffix):
            tag = written.label.text.replace(old.label.category, new.label.category, 1)
            leaves[position] = Verbatim(Label(tag), written.children, written.word)
    return with_asides(parse, list(_asides(source, keeps_annotation)), leaves)


def with_metadata_of(source: SourcedTree, tree: Tree) -> Tree:
    return with_asides(tree, list(_asides(source, with_empty=False)), {})


def _without_indices(node: Tree) -> Tree:
    if node.word:
        return node
    label = Label(node.label.category, with_functions("", node.label.functions))
    return Tree(label, list(map(_without_indices, node.children)))


def _asides(source: SourcedTree, with_empty: bool) -> Iterator[Aside]:
    """They are in the order of the file."""

    def of_phrase(node: Tree, written: Tree, start: int) -> Iterator[Aside]:
        parent = GivenBracket(node.label.category, start, start + len(node.leaves()))
        unmatched = list(node.children)
        for child in written.children:
            is_read = bool(unmatched) and source.origins.get(unmatched[0], unmatched[0]) is child
            read = unmatched.pop(0) if is_read else None
            if read is None or (with_empty and not read.has_words()):
                yield Aside(Verbatim(child.label, child.children, child.word), start, parent)
            elif read.children and all(map(is_written, read.children)):
                yield from of_phrase(read, child, start)
            start += len(read.leaves()) if read else 0

    def is_written(node: Tree) -> bool:
        return not source.origins or node in source.origins

    return of_phrase(source, under_root(source.as_written), 0)


def with_asides(parse: Tree, asides: Sequence[Aside], leaves: Mapping[int, Tree]) -> Tree:
    """`leaves` replace the parse's own, by their positions."""

    def filled(node: Tree, start: int, inside: list[Aside]) -> Tree:
        if node.word:
            return node if is_empty_element(node) else leaves.get(start, node)
        own = GivenBracket(node.label.category, start, start + len(node.leaves()))
        children = []
        for child in node.children:
            end = start + len(child.leaves())
            below = [each for each in inside if child.children and _is_in(each, start, end, own)]
            inside = [each for each in inside if each not in below]
            children += [each.node for each in inside if each.gap <= start]
            inside = [each for each in inside if each.gap > start]
            children.append(filled(child, start, below))
            start = end
        return Tree(node.label, children + [each.node for each in inside])

    return filled(parse, 0, list(asides))


def _is_in(aside: Aside, start: int, end: int, above: GivenBracket) -> bool:
    """Whether it belongs in the child of `above` that has this span."""
    if start < aside.gap < end:
        return True
    if aside.parent is None:
        return above.category == ROOT.category and start <= aside.gap <= end
    return aside.parent != above and start <= aside.parent.start and aside.parent.end <= end
