"""The dependencies that head rules imply, and what can be wrong with a dependency structure."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from workbench.problems import listed, notice
from workbench.trees.heads import HeadRules
from workbench.trees.tree import NO_PARSE, ROOT, Tree

ROOT_RELATION = "root"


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


def implied_dependencies(tree: Tree, rules: HeadRules) -> list[Token]:
    """Of a tree without empty elements. A relation names the parent, head child and modifier."""
    tokens: list[Token] = []

    def head_word(node: Tree) -> int:
        if node.word:
            tokens.append(Token(node.word, node.label.category, 0, ROOT_RELATION))
            return len(tokens)
        words = [head_word(child) for child in node.children]
        categories = tuple(child.label.category for child in node.children)
        head = rules.head_of(node)
        for word, category in zip(words, categories, strict=True):
            if word != words[head]:
                relation = f"{node.label.category}:{categories[head]}:{category}"
                tokens[word - 1] = tokens[word - 1]._replace(head=words[head], relation=relation)
        return words[head]

    if tree.children:
        head_word(tree)
    return tokens


def branching_labels(trees: Iterable[Tree]) -> set[str]:
    return {
        node.label.category for tree in trees for node in tree.nodes() if len(node.children) > 1
    }


def report_uncovered(trees: Iterable[Tree], rules: HeadRules) -> None:
    report_uncovered_labels(branching_labels(trees), rules)


def report_uncovered_labels(labels: set[str], rules: HeadRules) -> None:
    """Name, once for these rules, the phrase labels whose heads they can only guess."""
    uncovered = {label for label in labels if not rules.covers(label)} - {
        ROOT.category,
        NO_PARSE.category,
    }
    if new := sorted(uncovered - rules.reported):
        rules.reported |= uncovered
        notice(f"no head rule covers {listed(new, 20)}, so the rule for * applies; see --heads")


def structure_faults(tokens: Sequence[Token]) -> list[str]:
    """Why the heads do not make a tree; nothing if they do."""
    roots = sum(token.head == 0 for token in tokens)
    faults = [] if roots == 1 else [f"{roots} roots" if roots else "no root"]
    outside = [n for n, token in enumerate(tokens, 1) if not 0 <= token.head <= len(tokens)]
    if outside:
        return [*faults, f"word {outside[0]} has no head in the sentence"]
    first_walk = [0] * (len(tokens) + 1)
    for start in range(1, len(tokens) + 1):
        word = start
        while word and not first_walk[word]:
            first_walk[word] = start
            word = tokens[word - 1].head
        if word and first_walk[word] == start:
            return [*faults, f"word {word} is in a cycle"]
    return faults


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
