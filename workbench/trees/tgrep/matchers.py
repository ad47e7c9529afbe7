"""The parts of a compiled pattern.

A matcher gives the bindings once for each way in which a node fits it. So a later condition on a
name is tried with every node that the name could stand for.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from workbench.trees.tgrep.nodes import TgrepNode
from workbench.trees.tgrep.relations import PatternRelation

Bindings = Mapping[str, Any]  # a node for each name, and a text for each %variable
Test = Callable[[TgrepNode], object]


class Matcher(NamedTuple):
    ways: Callable[[TgrepNode, Bindings], Iterable[Bindings]]
    test: Test | None = None  # a part without names or variables has one, which is far quicker

    def fits(self, node: TgrepNode, bound: Bindings) -> bool:
        if self.test:
            return bool(self.test(node))
        return next(iter(self.ways(node, bound)), None) is not None


class TooManySteps(Exception):
    pass


def when(test: Test) -> Matcher:
    return Matcher(lambda node, bound: (bound,) if test(node) else (), test)


def naming(name: str, matcher: Matcher) -> Matcher:
    return Matcher(
        lambda node, bound: [{**found, name: node} for found in matcher.ways(node, bound)]
    )


def compared_with(name: str, is_alike: Callable[[TgrepNode, TgrepNode], bool]) -> Matcher:
    return Matcher(
        lambda node, bound: (bound,) if name in bound and is_alike(node, bound[name]) else ()
    )


def at_named(name: str, matcher: Matcher) -> Matcher:
    return Matcher(lambda _, bound: matcher.ways(bound[name], bound) if name in bound else ())


def _counted(node: TgrepNode, others: Sequence[TgrepNode]) -> Sequence[TgrepNode]:
    sentence = node.sentence
    sentence.steps_left -= len(others)
    if sentence.steps_left < 0:
        raise TooManySteps
    return others


def _at_any(nodes: Iterable[TgrepNode], matcher: Matcher, bound: Bindings) -> Iterator[Bindings]:
    is_first = True
    for node in nodes:
        for found in matcher.ways(node, bound):
            if found is not bound:
                yield found
            elif is_first:  # further ways that bind nothing new are all the same
                is_first = False
                yield found


def related(relation: PatternRelation, matcher: Matcher) -> Matcher:
    if test := matcher.test:
        return when(lambda node: any(map(test, _counted(node, relation(node)))))
    return Matcher(lambda node, bound: _at_any(_counted(node, relation(node)), matcher, bound))


def chained(step: PatternRelation, link: Matcher, matcher: Matcher) -> Matcher:
    """In A <+(X) B, each node between A and B is an X. There need not be any."""

    def ways(node: TgrepNode, bound: Bindings) -> Iterable[Bindings]:
        reached: dict[TgrepNode, None] = {}
        pending = list(step(node)[::-1])
        while pending:
            other = pending.pop()
            if other not in reached and link.fits(other, bound):
                pending += step(other)[::-1]
            reached[other] = None
        return _at_any(_counted(node, list(reached)), matcher, bound)

    return Matcher(ways)


def negated(matcher: Matcher) -> Matcher:
    if test := matcher.test:
        return when(lambda node: not test(node))
    return Matcher(lambda node, bound: () if matcher.fits(node, bound) else (bound,))


def optional(matcher: Matcher) -> Matcher:
    return Matcher(lambda node, bound: list(matcher.ways(node, bound)) or (bound,))


def all_of(matchers: Sequence[Matcher]) -> Matcher:
    if len(matchers) == 1:
        return matchers[0]
    first = matchers[0]
    rest = all_of(matchers[1:])
    first_test = first.test
    rest_test = rest.test
    if first_test and rest_test:
        return when(lambda node: first_test(node) and rest_test(node))
    if first_test:
        return Matcher(lambda node, bound: rest.ways(node, bound) if first_test(node) else ())

    def ways(node: TgrepNode, bound: Bindings) -> Iterator[Bindings]:
        for found in first.ways(node, bound):
            yield from rest.ways(node, found)

    return Matcher(ways)


def any_of(matchers: Sequence[Matcher]) -> Matcher:
    if len(matchers) == 1:
        return matchers[0]
    tests = [matcher.test for matcher in matchers if matcher.test]

    def passes_any(node: TgrepNode) -> bool:
        for test in tests:  # noqa: SIM110  (a generator would double the time)
            if test(node):
                return True
        return False

    if len(tests) == len(matchers):
        return when(passes_any)
    return Matcher(
        lambda node, bound: (found for matcher in matchers for found in matcher.ways(node, bound))
    )
