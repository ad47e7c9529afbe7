"""How many planted errors `doubts` finds.

python benchmarks/planted_errors.py TREEBANK [SEED...]

Each seed takes 3,000 neighbouring trees and spoils 100, a quarter of them in each way. A wrong
label or tag is drawn by its frequency, so that it cannot be found just by being rare.
"""

import random
import sys
import time
from collections import Counter
from dataclasses import replace

from workbench.api.doubts import doubts_in
from workbench.corpora.head_proposal import head_rules_for
from workbench.corpora.loading import read_corpus
from workbench.trees.dependencies import DependencyTree, has_sound_heads
from workbench.trees.tree import Label, Tree

TREES, ERRORS = 3000, 100


def copied(node):
    return Tree(node.label, list(map(copied, node.children))) if node.children else node


def other(generator, values, own):
    return next(value for value in iter(lambda: generator.choice(values), None) if value != own)


def spoil_brackets(kind, tree, generator, labels, tags):
    tree = copied(tree)
    pairs = [(above, node) for above in list(tree.nodes())[1:] for node in above.children]
    pairs = [(above, node) for above, node in pairs if node.has_words()]
    generator.shuffle(pairs)
    for above, node in pairs:
        index = above.children.index(node)
        before = above.children[index - 1] if index else None
        if kind == "tag" and node.word:
            above.children[index] = node.relabelled(
                Label(other(generator, tags, node.label.category))
            )
        elif kind == "label" and node.children:
            node.label = node.label._replace(category=other(generator, labels, node.label.category))
        elif kind == "lost bracket" and node.children:
            above.children[index : index + 1] = node.children
        elif kind == "attachment" and node.children and generator.random() < 0.5:
            if not (before and before.children and before.has_words()):
                continue
            before.children.append(above.children.pop(index))
        elif kind == "attachment" and len(node.children) > 1 and node.children[-1].children:
            if not (node.children[-1].has_words() and node.children[0].has_words()):
                continue
            above.children.insert(index + 1, node.children.pop())
        else:
            continue
        return tree
    return None


def spoil_arcs(kind, tree, generator, labels, tags):
    tokens = list(tree.tokens)
    index = generator.randrange(len(tokens))
    token = tokens[index]
    if kind == "tag":
        tag = other(generator, tags, token.universal_tag)
        same = tag if token.tag == token.universal_tag else token.tag
        tokens[index] = token._replace(universal_tag=tag, tag=same)
    elif not token.head:
        return None
    elif kind == "label":
        tokens[index] = token._replace(relation=other(generator, labels, token.relation))
    elif kind == "attachment":
        tokens[index] = token._replace(head=generator.randint(1, len(tokens)))
    else:
        tokens[index] = token._replace(head=tokens[token.head - 1].head or token.head)
    is_spoilt = tokens[index] != token and has_sound_heads(tokens)
    return DependencyTree(tokens, tree.other_lines) if is_spoilt else None


def planted(trees, generator):
    if isinstance(trees[0], DependencyTree):
        spoil, kinds = spoil_arcs, ("attachment", "label", "to the grandparent", "tag")
        labels = [token.relation for tree in trees for token in tree.tokens if token.head]
        tags = [token.universal_tag for tree in trees for token in tree.tokens]
    else:
        spoil, kinds = spoil_brackets, ("attachment", "label", "lost bracket", "tag")
        nodes = [node for tree in trees for node in list(tree.nodes())[1:]]
        labels = [node.label.category for node in nodes if node.children]
        tags = [leaf.label.category for tree in trees for leaf in tree.leaves()]
    errors = {}
    while len(errors) < ERRORS:
        index = generator.randrange(len(trees))
        kind = kinds[len(errors) % len(kinds)]
        if index not in errors and (tree := spoil(kind, trees[index], generator, labels, tags)):
            trees[index] = tree
            errors[index] = kind
    return errors


def main(path, *seeds):
    whole = read_corpus([path])
    for seed in map(int, seeds or ["0"]):
        generator = random.Random(seed)
        first = generator.randrange(max(len(whole) - TREES, 1))
        corpus = whole.subset(range(first, min(first + TREES, len(whole))))
        trees = list(corpus.trees)
        errors = planted(trees, generator)
        start = time.process_time()
        doubts = doubts_in(replace(corpus, trees=trees), head_rules_for(corpus, None), threads=1)
        seconds = time.process_time() - start
        ranked = list(dict.fromkeys(doubt.tree for doubt in doubts))
        for most in (100, 300):
            found = Counter(errors[tree] for tree in ranked[:most] if tree in errors)
            print(f"seed {seed}, first {most}: {found.total()} {dict(sorted(found.items()))}")
        length = sum(len(trees[tree].leaves()) for tree in ranked[:100]) / 100
        usual = sum(len(tree.leaves()) for tree in trees) / len(trees)
        print(f"{seconds:.1f} CPU s; the first 100 have {length:.1f} words, and all {usual:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
