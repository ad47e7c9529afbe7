"""The parts of a compiled pattern.

A matcher gives the named nodes once for each way in which a node fits it. So a later condition
on a name is tried with every node that the name could stand for.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from workbench.trees.tgrep.relations import PatternRelation, TgrepNode

Names = Mapping[str, TgrepNode]
Matcher = Callable[[TgrepNode, Names], Iterable[Names]]


def when(test: Callable[[TgrepNode], object]) -> Matcher:
    return lambda node, names: (names,) if test(node) else ()


def naming(name: str, matcher: Matcher) -> Matcher:
    return lambda node, names: ({**found, name: node} for found in matcher(node, names))


def same_as(name: str) -> Matcher:
    return lambda node, names: (names,) if names.get(name) is node else ()


def at_named(name: str, matcher: Matcher) -> Matcher:
    return lambda _, names: matcher(names[name], names) if name in names else ()


def related(relation: PatternRelation, matcher: Matcher) -> Matcher:
    def match(node: TgrepNode, names: Names) -> Iterator[Names]:
        is_first = True
        for other in relation(node):
            for found in matcher(other, names):
                if found is not names:
                    yield found
                elif is_first:  # further ways that name nothing new are all the same
                    is_first = False
                    yield found

    return match


def fits(matcher: Matcher, node: TgrepNode, names: Names) -> bool:
    return next(iter(matcher(node, names)), None) is not None


def negated(matcher: Matcher) -> Matcher:
    return lambda node, names: () if fits(matcher, node, names) else (names,)


def all_of(matchers: Sequence[Matcher]) -> Matcher:
    if len(matchers) == 1:
        return matchers[0]
    first = matchers[0]
    rest = all_of(matchers[1:])

    def match(node: TgrepNode, names: Names) -> Iterator[Names]:
        for found in first(node, names):
            yield from rest(node, found)

    return match


def any_of(matchers: Sequence[Matcher]) -> Matcher:
    if len(matchers) == 1:
        return matchers[0]
    return lambda node, names: (found for matcher in matchers for found in matcher(node, names))
