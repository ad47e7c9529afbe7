"""The baseline for function tags: each category gets the tags that it has most often in training.

Usage: python benchmarks/commonest_functions.py TRAIN GOLD PARSES
"""

import sys
from collections import Counter, defaultdict

from workbench.corpora.loading import read_corpus
from workbench.scoring.brackets.conventions import scorer_for
from workbench.scoring.options import ScoreOptions
from workbench.trees.clean import clean
from workbench.trees.tree import Label, Tree


def main(train: str, gold: str, parses: str) -> None:
    counts: dict[str, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for tree in read_corpus([train]).trees:
        for node in clean(tree, keep_functions=True).nodes():
            if node.children:
                counts[node.label.category][node.label.functions] += 1

    def tagged(node: Tree) -> Tree:
        if node.word:
            return node
        tags = max(counts[node.label.category].items(), key=lambda item: item[1], default=((), 0))[
            0
        ]
        label = Label(node.label.category, "-".join(["", *tags]))
        return Tree(label, list(map(tagged, node.children)))

    output = read_corpus([parses])
    output.trees = [tagged(clean(tree)) for tree in output.trees]
    scorer = scorer_for(read_corpus([gold]), [output], ScoreOptions(functions=True))
    print(f"{scorer.score_corpus(output).summary['functions_f1']:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
