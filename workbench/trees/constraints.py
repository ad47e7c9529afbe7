"""Which of the given brackets and arcs a tree lacks, and the least change that adds them."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence

from workbench.trees.chains import Chain, Span, chains_of, tree_of
from workbench.trees.clean import clean
from workbench.trees.dependencies import (
    ANY_RELATION,
    ROOT_RELATION,
    DependencyTree,
    Token,
    as_dependencies,
)
from workbench.trees.sentence import ANY_HEAD, ANY_LABEL, GivenArc, GivenBracket, Sentence
from workbench.trees.tree import NO_PARSE, Tree

_UNKNOWN_CATEGORY = "X"


def cross(one: Span, other: Span) -> bool:
    return one[0] < other[0] < one[1] < other[1] or other[0] < one[0] < other[1] < one[1]


def by_span(brackets: Iterable[GivenBracket]) -> dict[Span, list[GivenBracket]]:
    chains = defaultdict(list)
    for bracket in brackets:
        chains[bracket.start, bracket.end].append(bracket)
    return dict(chains)


def in_terms_of(categories: Container[str], brackets: Iterable[GivenBracket]) -> list[GivenBracket]:
    """A model that lacks a bracket's category is to find some phrase there."""
    return [
        each if each.category in categories else each._replace(category=ANY_LABEL)
        for each in brackets
    ]


def are_among(given: Iterable[GivenBracket], categories: Iterable[str]) -> bool:
    """Whether each bracket has a category of its own among these, in the same order."""
    remaining = iter(categories)
    return all(any(map(bracket.fits, remaining)) for bracket in given)


def missing_brackets(tree: Tree, brackets: Sequence[GivenBracket]) -> list[GivenBracket]:
    chains = chains_of(clean(tree)) if brackets else {}
    return [
        bracket
        for span, given in by_span(brackets).items()
        if not are_among(given, chains.get(span, ()))
        for bracket in given
    ]


def missing_arcs(tree: Tree, arcs: Sequence[GivenArc]) -> list[GivenArc]:
    tokens = as_dependencies(tree).tokens if arcs else ()
    return [
        arc
        for arc in arcs
        if arc.head not in (ANY_HEAD, tokens[arc.word - 1].head)
        or arc.relation not in ("", tokens[arc.word - 1].relation)
    ]


def with_constraints(tree: Tree, sentence: Sentence) -> Tree:
    """It is the tree itself if that has all the sentence's brackets and arcs."""
    if missing_arcs(tree, sentence.arcs):
        return _with_arcs(as_dependencies(tree), sentence.arcs)
    if missing_brackets(tree, sentence.brackets):
        return _with_brackets(tree, sentence)
    return tree


def with_tags(tree: Tree, tags: Sequence[str]) -> Tree:
    """The tree must be cleaned. A word keeps its own tag where it is given none."""
    parsed = _tagged_words(tree)
    return tree_of(chains_of(tree), parsed._replace(tags=tags).with_open_tags(parsed.tags or ()))


def _tagged_words(tree: Tree) -> Sentence:
    """A word counts even if it was given the tag of an empty element."""
    leaves = [node for node in tree.nodes() if node.word]
    return Sentence([leaf.word for leaf in leaves], [leaf.label.category for leaf in leaves])


def _with_brackets(tree: Tree, sentence: Sentence) -> Tree:
    """Phrases that cross a given one are taken away."""
    own = chains_of(tree)
    given = by_span(sentence.brackets)
    chains = {
        span: chain for span, chain in own.items() if not any(cross(span, each) for each in given)
    }
    for span, brackets in given.items():
        chain = chains.get(span, ())
        if not are_among(brackets, chain):
            mark = chain[:1] if tree.is_fallback and chain[:1] == (NO_PARSE.category,) else ()
            likeliest = _category_near(span, own)
            names = (each.category for each in brackets)
            chains[span] = (*mark, *(likeliest if name == ANY_LABEL else name for name in names))
    return tree_of(chains, _tagged_words(tree)._replace(words=sentence.words))


def _category_near(span: Span, chains: dict[Span, Chain]) -> str:
    """It is that of the phrase whose ends are nearest to the span's."""
    spans = [each for each, chain in chains.items() if chain[0] != NO_PARSE.category]
    if not spans:
        return _UNKNOWN_CATEGORY
    return chains[min(spans, key=lambda each: abs(each[0] - span[0]) + abs(each[1] - span[1]))][0]


def _with_arcs(tree: DependencyTree, arcs: Sequence[GivenArc]) -> DependencyTree:
    tokens = list(tree.tokens)
    for word, head, _ in arcs:
        if head not in (ANY_HEAD, tokens[word - 1].head):
            fixed = {arc.word for arc in arcs if tokens[arc.word - 1].head == arc.head}
            _attach(tokens, word, head, fixed)
    for word, _, relation in arcs:
        if relation:
            tokens[word - 1] = tokens[word - 1]._replace(relation=relation)
    return DependencyTree(tokens, tree.other_lines)


def _attach(tokens: list[Token], word: int, head: int, fixed: Container[int]) -> None:
    """The heads still make a tree afterwards, and no fixed word gets a new head."""
    old = tokens[word - 1]
    above = [head]
    while above[-1] not in (0, word):
        above.append(tokens[above[-1] - 1].head)
    if above[-1] == word:  # a word between the two takes this one's place, or there is a cycle
        heir = next(each for each in reversed(above[:-1]) if each not in fixed)
        tokens[heir - 1] = tokens[heir - 1]._replace(head=old.head, relation=old.relation)
    for index, token in enumerate(tokens if head == 0 else ()):
        if token.head == 0:
            tokens[index] = token._replace(head=word, relation=ANY_RELATION)
    relation = ROOT_RELATION if head == 0 else old.relation if old.head else ANY_RELATION
    tokens[word - 1] = old._replace(head=head, relation=relation)
