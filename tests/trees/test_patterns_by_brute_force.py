"""A pattern finds what trying every assignment of nodes to its parts does."""

from itertools import product

from helpers import trees
from hypothesis import given
from hypothesis import strategies as st

from workbench.corpora.corpus import Corpus
from workbench.corpora.search import matches_by_tree
from workbench.trees.dependencies import DependencyTree, Token
from workbench.trees.heads import HeadRules
from workbench.trees.tgrep.pattern import Pattern

HEADS = HeadRules("* right B")


class Brackets:
    """A node is its path from the root. A word is a node too."""

    def __init__(self, tree):
        self.text = {}
        self.category = {}
        self.fields = {}
        self._add(tree, ())
        self.nodes = list(self.text)
        self.reported = list(self.category)

    def _add(self, tree, path):
        self.text[path] = [tree.label.text]
        self.category[path] = [tree.label.category]
        if tree.word:
            self.fields[path] = tree.word
            self.text[(*path, 0)] = [tree.word]
        for index, child in enumerate(tree.children):
            self._add(child, (*path, index))

    def parent(self, node):
        return node[:-1] if node else None

    def before(self, a, b):
        return a < b and b[: len(a)] != a

    def words(self):
        return [node for node in self.nodes if node not in self.category]

    def head(self, node):
        below = children(self, node)
        if len(below) < 2:
            return below
        return ([child for child in below if self.text[child] == ["B"]] or below)[-1:]

    def itself_or_word(self, node):
        return [node, (*node, 0)] if node in self.fields else [node]


class Arcs:
    """A node is a word's position."""

    def __init__(self, tree):
        self.tokens = tree.tokens
        self.nodes = self.reported = list(range(len(tree.tokens)))
        self.text = {n: [token.universal_tag, token.word] for n, token in enumerate(tree.tokens)}
        self.category = {n: [token.universal_tag] for n, token in enumerate(tree.tokens)}
        self.fields = {n: token.word for n, token in enumerate(tree.tokens)}

    def parent(self, node):
        return self.tokens[node].head - 1 if self.tokens[node].head else None

    def before(self, a, b):
        return a < b

    def words(self):
        return self.nodes

    def head(self, node):
        return []

    def itself_or_word(self, node):
        return [node]


def children(tree, node):
    return [other for other in tree.nodes if tree.parent(other) == node]


def between(tree, top, bottom):
    """None unless the one is above the other."""
    passed = []
    while (bottom := tree.parent(bottom)) is not None:
        if bottom == top:
            return passed
        passed.append(bottom)
    return None


def is_above(tree, a, b):
    return between(tree, a, b) is not None


def heads(tree, a, b):
    chain = [b, *between(tree, a, b)] if is_above(tree, a, b) else []
    return bool(chain) and all(node in tree.head(tree.parent(node)) for node in chain)


def is_sibling_before(tree, a, b):
    return tree.parent(a) is not None and tree.parent(a) == tree.parent(b) and tree.before(a, b)


def none_between(tree, a, b, nodes):
    return not any(tree.before(a, node) and tree.before(node, b) for node in nodes)


RELATIONS = {
    "<": lambda t, a, b: t.parent(b) == a,
    "<,": lambda t, a, b: children(t, a)[:1] == [b],
    "<-": lambda t, a, b: children(t, a)[-1:] == [b],
    "<:": lambda t, a, b: children(t, a) == [b],
    "<#": lambda t, a, b: t.head(a) == [b],
    "<<": is_above,
    "<<#": heads,
    "<+(A)": lambda t, a, b: is_above(t, a, b) and all("A" in t.text[n] for n in between(t, a, b)),
    "..": lambda t, a, b: t.before(a, b),
    ".": lambda t, a, b: t.before(a, b) and none_between(t, a, b, t.words()),
    "$++": is_sibling_before,
    "$+": lambda t, a, b: (
        is_sibling_before(t, a, b) and none_between(t, a, b, children(t, t.parent(a)))
    ),
    "$": lambda t, a, b: is_sibling_before(t, a, b) or is_sibling_before(t, b, a),
    "==": lambda t, a, b: a == b,
}
for forward in list(RELATIONS):
    backward = (
        forward.translate(str.maketrans("<.", ">,")).replace("$++", "$--").replace("$+", "$-")
    )
    RELATIONS.setdefault(backward, lambda t, a, b, holds=RELATIONS[forward]: holds(t, b, a))

# Each gives the values that the node allows the variable, where None is any.
DESCRIPTIONS = {
    "__": lambda t, n: [None],
    "A": lambda t, n: [None] * ("A" in t.text[n]),
    "!B": lambda t, n: [None] * ("B" not in t.text[n]),
    "@B|C": lambda t, n: [None] * (t.category.get(n) in (["B"], ["C"])),
    "{word=x1|y2}": lambda t, n: [None] * (t.fields.get(n) in ("x1", "y2")),
    r"/(\d)/#1%i": lambda t, n: [text[1] for text in t.text[n] if text[1:].isdigit()],
}


@st.composite
def patterns(draw):
    """Each part but the first hangs from an earlier one. One more relation may join any two."""
    count = draw(st.integers(2, 3))
    descriptions = [draw(st.sampled_from(list(DESCRIPTIONS))) for _ in range(count)]
    operators = st.sampled_from(list(RELATIONS))
    links = [(draw(st.integers(0, part - 1)), draw(operators), part) for part in range(1, count)]
    part = st.integers(0, count - 1)
    last = draw(st.none() | st.tuples(part, operators, part, st.booleans()))
    return descriptions, links, last


def written(descriptions, links, last):
    def text_of(part):
        below = [f"{operator} ({text_of(to)})" for source, operator, to in links if source == part]
        return " ".join([f"{descriptions[part]}=n{part}", *below])

    if last is None:
        return text_of(0)
    source, operator, to, holds = last
    return f"{text_of(0)} : =n{source} {'' if holds else '!'}{operator} =n{to}"


def by_brute_force(tree, descriptions, links, last):
    def fits(nodes):
        allowed = [DESCRIPTIONS[text](tree, n) for text, n in zip(descriptions, nodes, strict=True)]
        conditions = [(*link, True) for link in links] + ([last] if last else [])
        return any(len(set(values) - {None}) < 2 for values in product(*allowed)) and all(
            RELATIONS[operator](tree, nodes[a], nodes[b]) == holds
            for a, operator, b, holds in conditions
        )

    others = [[n for n in tree.nodes if DESCRIPTIONS[text](tree, n)] for text in descriptions[1:]]
    return [
        number
        for number, node in enumerate(tree.reported)
        if any(map(fits, product(tree.itself_or_word(node), *others)))
    ]


def by_the_matcher(tree, pattern):
    (matches,) = matches_by_tree(Pattern(written(*pattern)), Corpus("trees", [tree]), HEADS)
    return [match.node.sentence.nodes.index(match.node) for match in matches]


WORDS = ["x1", "y1", "y2"]


@given(patterns(), trees(["A", "B", "C"], WORDS).filter(lambda tree: len(tree.leaves()) < 9))
def test_brackets(pattern, tree):
    assert by_the_matcher(tree, pattern) == by_brute_force(Brackets(tree), *pattern)


@st.composite
def dependency_trees(draw):
    """The arcs may cross."""
    order = draw(st.permutations(range(1, draw(st.integers(2, 8)))))
    head_of = {word: draw(st.sampled_from(order[:n] or [0])) for n, word in enumerate(order)}
    words = st.sampled_from(WORDS)
    tags = st.sampled_from("ABC")
    return DependencyTree(
        [Token(draw(words), "_", head_of[word], "dep", draw(tags)) for word in sorted(order)]
    )


@given(patterns(), dependency_trees())
def test_dependencies(pattern, tree):
    assert by_the_matcher(tree, pattern) == by_brute_force(Arcs(tree), *pattern)
