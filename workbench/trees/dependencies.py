"""Dependency trees: those that head rules imply, and what can be wrong with any."""

import re
from collections.abc import Container, Iterable, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from workbench.trees.clean import clean
from workbench.trees.gaps import Node, has_parts, joined
from workbench.trees.heads import HeadRules, default_head_rules
from workbench.trees.tree import ROOT, Tree, plain_label, under_root

ROOT_RELATION = "root"
ANY_RELATION = "dep"
BLANK = "_"  # in a column without a value

_FAILURE = "# no_parse = "
_PREDICTED = {"LEMMA": "lemma", "UPOS": "universal_tag", "XPOS": "tag", "FEATS": "features"}


class Token(NamedTuple):
    word: str
    tag: str
    head: int  # counted from 1; 0 is the root
    relation: str
    universal_tag: str = "_"
    lemma: str = "_"
    features: str = "_"
    enhanced: str = "_"  # further heads and relations
    misc: str = "_"


class OtherLine(NamedTuple):
    """A comment, a multiword token or an empty node. None has a place in the tree."""

    words_before: int
    text: str


class DependencyTree(Tree):
    """Words with their heads. To whatever wants only words and tags, it is a flat tree."""

    __slots__ = ("other_lines", "tokens")

    def __init__(self, tokens: Sequence[Token], other_lines: Sequence[OtherLine] = ()) -> None:
        super().__init__(ROOT, [_leaf(token.word, shown_tag(token)) for token in tokens])
        self.tokens = tokens
        self.other_lines = other_lines

    def leaves(self) -> list[Tree]:
        return list(self.children)

    def has_words(self) -> bool:
        return bool(self.tokens)

    def universal_tags(self) -> list[str]:
        return [token.universal_tag for token in self.tokens]

    def analyses(self) -> list[tuple[str, str, str]]:
        return [(main_tag(token), *morphology_of(token)) for token in self.tokens]

    def with_morphology(self, morphology: Iterable[Sequence[str]]) -> Tree:
        tokens = [
            token._replace(lemma=lemma or BLANK, features=features or BLANK)
            for token, (lemma, features) in zip(self.tokens, morphology, strict=True)
        ]
        return DependencyTree(tokens, self.other_lines)

    def own_annotation(self) -> str:
        return repr([(*token[:5], token.lemma, token.features) for token in self.tokens])

    def own_record(self) -> dict[str, Any]:
        return {"tokens": self.tokens, "other_lines": self.other_lines}

    @property
    def is_fallback(self) -> bool:
        return any(line.text.startswith(_FAILURE) for line in self.other_lines)

    @property
    def comments(self) -> list[str]:
        """Those before its first word."""
        lines = self.other_lines
        return [line.text for line in lines if not line.words_before and line.text[0] == "#"]

    def filled_columns(self) -> set[str]:
        """Of the columns that a model may predict, these have a value somewhere."""
        return {
            name
            for name, field in _PREDICTED.items()
            if any(getattr(token, field) != BLANK for token in self.tokens)
        }

    def with_parse(self, parse: "DependencyTree", own: Container[str] = ()) -> "DependencyTree":
        """It gets all that a parser predicts, apart from the columns named in `own`."""
        tokens = [
            Token(
                old.word,
                old.tag if "XPOS" in own else new.tag,
                new.head,
                new.relation,
                old.universal_tag if "UPOS" in own else new.universal_tag,
                old.lemma if "LEMMA" in own else _spelled_like(new.lemma, old.word),
                old.features if "FEATS" in own else new.features,
                old.enhanced,
                old.misc,
            )
            for old, new in zip(self.tokens, parse.tokens, strict=True)
        ]
        kept = [line for line in self.other_lines if not line.text.startswith(_FAILURE)]
        comments = sum(not line.words_before and line.text.startswith("#") for line in kept)
        return DependencyTree(tokens, [*kept[:comments], *parse.other_lines, *kept[comments:]])


def lacks_its_text(tree: Tree) -> bool:
    """For want of a licence, some treebanks come with _ for every word."""
    return all(word == BLANK for word in tree.words())


def shown_tag(token: Token) -> str:
    return token.universal_tag if token.tag == BLANK else token.tag


def morphology_of(token: Token) -> tuple[str, str]:
    """They are its lemma and its features, as a leaf would have them."""
    lemma = "" if token.lemma == BLANK else leaf_spelling(token.lemma)
    return lemma, "" if token.features == BLANK else token.features


def main_tag(token: Token) -> str:
    return token.tag if token.universal_tag == BLANK else token.universal_tag


@lru_cache(maxsize=1 << 16)
def leaf_spelling(word: str) -> str:
    """Bracketed trees can have no space or bracket in a word."""
    spelled = re.sub(r"[ \t\f\v]", "_", word).replace("(", "-LRB-").replace(")", "-RRB-")
    return spelled or BLANK


def _spelled_like(lemma: str, word: str) -> str:
    """A model spells its lemmas as leaves, and this undoes that."""
    if "-" in lemma and "RB-" not in word:
        lemma = lemma.replace("-LRB-", "(").replace("-RRB-", ")")
    return lemma.replace("_", " ").strip() or BLANK if " " in word else lemma


@lru_cache(maxsize=1 << 16)
def _leaf(word: str, tag: str) -> Tree:
    return Tree(plain_label(tag), (), leaf_spelling(word))


def fallback_tree(
    words: Sequence[str], tags: Sequence[str], universal_tags: Sequence[str], reason: str
) -> DependencyTree:
    """Every word depends on the first, and a comment says why."""
    tokens = [
        Token(word, tag, 1, ANY_RELATION, universal_tag)
        for word, tag, universal_tag in zip(words, tags, universal_tags, strict=True)
    ]
    if tokens:
        tokens[0] = tokens[0]._replace(head=0, relation=ROOT_RELATION)
    return DependencyTree(tokens, [OtherLine(0, _FAILURE + reason)])


def as_dependencies(tree: Tree, rules: HeadRules | None = None) -> DependencyTree:
    """A dependency tree itself, or the one that a bracketed tree implies."""
    if isinstance(tree, DependencyTree):
        return tree
    cleaned = clean(under_root(tree))
    return DependencyTree(implied_dependencies(cleaned, rules or default_head_rules()))


def tokens_of(tree: Tree, rules: HeadRules | None = None) -> Sequence[Token]:
    return as_dependencies(tree, rules).tokens


def implied_dependencies(tree: Tree, rules: HeadRules, by_functions: bool = False) -> list[Token]:
    """The tree has no empty elements. A relation names the parent, head child and modifier.

    Or else it is the modifier's function tags, or its category if it has none.
    """
    if has_parts(tree):
        return _of_joined(joined(tree), rules, by_functions)
    tokens: list[Token] = []

    def head_word(node: Tree) -> int:
        if node.word:
            lemma = node.lemma or BLANK
            features = node.features or BLANK
            tag = node.label.category
            tokens.append(Token(node.word, tag, 0, ROOT_RELATION, BLANK, lemma, features))
            return len(tokens)
        words = [head_word(child) for child in node.children]
        categories = tuple(child.label.category for child in node.children)
        head = rules.head_of(node)
        for word, category, child in zip(words, categories, node.children, strict=True):
            if word != words[head]:
                if by_functions:
                    relation = "-".join(child.label.functions) or category
                else:
                    relation = f"{node.label.category}:{categories[head]}:{category}"
                tokens[word - 1] = tokens[word - 1]._replace(head=words[head], relation=relation)
        return words[head]

    if tree.children:
        head_word(tree)
    return tokens


def _of_joined(root: Node, rules: HeadRules, by_functions: bool) -> list[Token]:
    """A phrase with a gap gives crossing arcs."""
    numbers = [0, *(node.positions[0] + 1 for node in root.every() if node.leaf)]
    tokens = implied_dependencies(root.as_tree(), rules, by_functions)
    placed = dict(zip(numbers[1:], tokens, strict=True))
    return [placed[each]._replace(head=numbers[placed[each].head]) for each in sorted(placed)]


def structure_faults(tokens: Sequence[Token]) -> list[str]:
    """Why the heads do not make a tree; nothing if they do."""
    roots = sum(token.head == 0 for token in tokens)
    of_roots = [] if roots == 1 else [f"{roots} roots" if roots else "no root"]
    return [*of_roots, *_head_faults(tokens)]


def has_sound_heads(tokens: Sequence[Token]) -> bool:
    """Whether every word leads up to a root. CoNLL-X allows several of those."""
    return not _head_faults(tokens)


def _head_faults(tokens: Sequence[Token]) -> list[str]:
    outside = [n for n, token in enumerate(tokens, 1) if not 0 <= token.head <= len(tokens)]
    if outside:
        return [f"word {outside[0]} has no head in the sentence"]
    first_walk = [0] * (len(tokens) + 1)
    for start in range(1, len(tokens) + 1):
        word = start
        while word and not first_walk[word]:
            first_walk[word] = start
            word = tokens[word - 1].head
        if word and first_walk[word] == start:
            return [f"word {word} is in a cycle"]
    return []


def non_projective(tokens: Sequence[Token]) -> list[int]:
    """The dependents of arcs that pass over a word which their head does not dominate."""
    above: list[set[int]] = []
    for token in tokens:
        ancestors = {0}
        word = token.head
        while word not in ancestors and 0 < word <= len(tokens):
            ancestors.add(word)
            word = tokens[word - 1].head
        above.append(ancestors)
    return [
        number
        for number, token in enumerate(tokens, 1)
        if 0 < token.head <= len(tokens)
        and any(
            token.head not in above[between]
            for between in range(min(number, token.head), max(number, token.head) - 1)
        )
    ]
