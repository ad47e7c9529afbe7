"""Random small grammars, and slow, plain ways to parse with them."""

import math
from functools import cache

import numpy as np

from workbench.chart.rules import NO_CHILD, Rules


def random_grammar(seed, length, symbols=6, tags=3, unary_cycles=True):
    """Rules, each symbol's context, and each word's tags. Symbol 0 starts; the last are tags."""
    random = np.random.default_rng(seed)
    rows = []
    for parent in range(symbols - tags + int(random.integers(2))):  # at times a tag is a phrase too
        expansions = {tuple(random.integers(symbols, size=2).tolist()) for _ in range(7)}
        children = random.integers(symbols, size=random.integers(3)).tolist()
        expansions |= {(child, NO_CHILD) for child in children if unary_cycles or child > parent}
        weights = np.log(random.dirichlet(np.ones(len(expansions))))
        rows += [(parent, *rule, w) for rule, w in zip(sorted(expansions), weights, strict=True)]
    context = np.zeros(symbols, np.int64)
    context[-tags:] = 1 + np.arange(tags)
    words = []
    for _ in range(length):
        own = random.choice(np.flatnonzero(context), random.integers(1, tags + 1), replace=False)
        words.append((own, np.log(random.uniform(0.05, 1, len(own))).astype(np.float32)))
    return Rules(*map(np.array, zip(*rows, strict=True))), context, words


def rule_rows(rules):
    return list(zip(*(column.tolist() for column in rules), strict=True))


def all_derivations(rules, words):
    """Every tree in which no unary chain repeats a symbol, as (log probability, tree).

    A tree is (symbol, start, end, children).
    """
    rows = rule_rows(rules)

    @cache
    def derive(symbol, start, end, above=frozenset()):
        found = []
        if end == start + 1:
            entries = zip(*words[start], strict=True)
            found += [(float(w), (symbol, start, end, ())) for tag, w in entries if tag == symbol]
        for parent, left, right, weight in rows:
            if parent != symbol:
                continue
            if right == NO_CHILD and left not in above | {symbol}:
                below = derive(left, start, end, above | {symbol})
                found += [(weight + score, (symbol, start, end, (tree,))) for score, tree in below]
            for split in range(start + 1, end) if right != NO_CHILD else ():
                found += [
                    (weight + first + second, (symbol, start, end, (one, other)))
                    for first, one in derive(left, start, split)
                    for second, other in derive(right, split, end)
                ]
        return found

    return derive(0, 0, len(words))


def plain_cky(rules, words, symbols):
    """The best log probability, for sentences too long to enumerate."""
    unary, binary = rules.where(rules.right == NO_CHILD), rules.where(rules.right != NO_CHILD)
    length = len(words)
    chart = np.full((length + 1, length + 1, symbols), -math.inf)
    for width in range(1, length + 1):
        for start in range(length - width + 1):
            end, cell = start + width, chart[start, start + width]
            if width == 1:
                cell[words[start][0]] = words[start][1]
            else:
                lefts, rights = chart[start, start + 1 : end], chart[start + 1 : end, end]
                best = (lefts[:, binary.left] + rights[:, binary.right]).max(axis=0)
                np.maximum.at(cell, binary.parent, best + binary.weight)
            for _ in range(symbols):
                np.maximum.at(cell, unary.parent, cell[unary.left] + unary.weight)
    return chart[0, length, 0]


def derivation_score(derivation, rules, words):
    """The log probability of a derivation, from its own rules and words."""
    weights = {row[:3]: row[3] for row in rule_rows(rules)}
    step = -1 if derivation.right_to_left else 1
    nodes, unread = iter(derivation.nodes), iter(words[::step])

    def score():
        symbol, child_count = next(nodes)
        if not child_count:
            return symbol, float(dict(zip(*next(unread), strict=True))[symbol])
        children, scores = zip(*[score() for _ in range(child_count)][::step], strict=True)
        return symbol, sum(scores) + weights[(symbol, *children, NO_CHILD)[:3]]

    symbol, total = score()
    assert symbol == 0 and next(nodes, None) is None and next(unread, None) is None
    return total
