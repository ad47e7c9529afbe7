"""Drawing random trees from a grammar."""

import random
from collections.abc import Iterator
from itertools import accumulate

from workbench.formats.brackets import UNTAGGED
from workbench.models.grammar.shared.cfg import Cfg, Word
from workbench.problems import WorkbenchError
from workbench.trees.tree import Tree, plain_label

_MOST_TRIES = 20_000
_NODES_A_WORD = 20  # ends a derivation that grows without making words


def generate(grammar: Cfg, seed: int, max_length: int) -> Iterator[Tree]:
    """Trees of up to that length, by the rules' probabilities; in a CFG these are equal."""
    if grammar.start not in grammar.productive:
        raise WorkbenchError(f"{grammar.name}: no derivation from {grammar.start} ends in words")
    rules = grammar.productive_only().rules_of
    sums = {
        symbol: list(accumulate(rule.probability for rule in own)) for symbol, own in rules.items()
    }
    choose = random.Random(seed).choices

    def attempt() -> Tree | None:
        top: list[Tree] = []
        pending: list[tuple[str | Word, list[Tree]]] = [(grammar.start, top)]
        words = 0
        for _ in range(_NODES_A_WORD * (max_length + 5)):
            part, siblings = pending.pop()
            if isinstance(part, Word):
                siblings.append(Tree(UNTAGGED, (), part.text))
            else:
                (rule,) = choose(rules[part], cum_weights=sums[part])
                children = list[Tree]()
                siblings.append(
                    Tree(plain_label(part), children, rule.parts[0][0] if rule.is_lexical else "")
                )
                pending += [
                    (child, children) for child in reversed(rule.parts) if not rule.is_lexical
                ]
            if (words := words + bool(siblings[-1].word)) > max_length:
                break
            if not pending:
                return top[0]
        return None

    while tree := next(filter(None, (attempt() for _ in range(_MOST_TRIES))), None):
        yield tree
    raise WorkbenchError(
        f"{_MOST_TRIES:,} tries gave no sentence of up to {max_length} words; raise --max-length"
    )
