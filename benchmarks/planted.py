"""How many planted inconsistencies `stats --check` finds, and how early it lists them.

Usage: python benchmarks/planted.py PATH [SEED...]

Each of 100 phrases that recur with one analysis is changed at one place: a word gets another tag,
a phrase another label, or a phrase inside it loses its brackets. It counts as found if that very
tree is listed, for words that overlap the change.
"""

import random
import sys
from collections import Counter, defaultdict

from workbench.corpora.loading import read_corpus
from workbench.corpora.variation import find_variations, phrases_of
from workbench.formats.writing import one_line
from workbench.trees.clean import clean
from workbench.trees.traces import Placed, placed_nodes
from workbench.trees.tree import Tree, plain_label

PLANTED = 100
LEAST_USES = 3
CHANGES = ("tag", "label", "bracket")


def repeated_phrases(trees: list[Tree]) -> list[list[tuple[int, Placed]]]:
    uses = defaultdict(list)
    for index, tree in enumerate(trees):
        words = tree.words()
        for each in placed_nodes(tree)[1:]:
            if 2 <= each.end - each.start <= 10:
                uses[tuple(words[each.start : each.end])].append((index, each))
    return [
        places
        for places in uses.values()
        if len(places) >= LEAST_USES and len({one_line(each.node) for _, each in places}) == 1
    ]


def replaced(node: Tree, old: Placed, new: list[Tree], number: int = 0) -> list[Tree]:
    """Leaves are shared, so a node is known by its number."""
    if number == old.number:
        return new
    children = []
    number += 1
    for child in node.children:
        children += replaced(child, old, new, number)
        number += sum(1 for _ in child.nodes())
    return [Tree(node.label, children, node.word)]


def plant(trees: list[Tree], chance: random.Random) -> dict[int, tuple[str, Placed]]:
    """Changes the trees in place. Labels are drawn as often as the treebank has them."""
    nodes = [node for tree in trees for node in [*tree.nodes()][1:]]
    phrases = repeated_phrases(trees)
    chance.shuffle(phrases)
    planted: dict[int, tuple[str, Placed]] = {}
    for places in phrases:
        index, phrase = chance.choice(places)
        change = CHANGES[len(planted) % len(CHANGES)]
        inside = placed_nodes(trees[index])[phrase.number + (change == "bracket") : phrase.last + 1]
        targets = [each for each in inside if bool(each.node.word) == (change == "tag")]
        if index in planted or not targets:
            continue
        target = chance.choice(targets)
        old = other = target.node
        while other.label == old.label or bool(other.word) != bool(old.word):
            other = chance.choice(nodes)
        relabelled = Tree(plain_label(other.label.category), old.children, old.word)
        new = list(old.children) if change == "bracket" else [relabelled]
        (trees[index],) = replaced(trees[index], target, new)
        planted[index] = change, target
        if len(planted) == PLANTED:
            break
    return planted


def main(path: str, *seeds: str) -> None:
    original = list(map(clean, read_corpus([path]).trees))
    for seed in seeds or ["0"]:
        trees = original.copy()
        planted = plant(trees, random.Random(seed))
        variations = find_variations(map(phrases_of, trees))
        ranks = {}
        for rank, (odd, _, _, is_of_tag, _) in enumerate(variations, 1):
            change, target = planted.get(odd.tree, ("", None))
            overlaps = target and odd.start < target.end and target.start < odd.end
            if overlaps and is_of_tag == (change == "tag"):
                ranks.setdefault(odd.tree, rank)
        by_change = dict(Counter(planted[index][0] for index in ranks))
        median = sorted(ranks.values())[len(ranks) // 2]
        print(
            f"seed {seed}: found {len(ranks)} of {len(planted)} {by_change}; "
            f"their median place is {median:,} of {len(variations):,}"
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
