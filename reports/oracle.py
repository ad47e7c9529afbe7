"""Usage: python reports/oracle.py MODEL GOLD

Prints the Smatch of an `amr` model's oracle, as a paragraph for the end of a report.
"""

import sys
from pathlib import Path

from workbench.corpora.loading import read_corpus
from workbench.models.model_file import load_model
from workbench.scoring.graphs.smatch import smatch_of


def main(model_path, gold_path):
    system = load_model(Path(model_path)).model.system
    gold = read_corpus([gold_path]).trees
    score = smatch_of((graph, system.oracle_graph(graph)) for graph in gold)
    print(f"\nThe oracle's Smatch is {score:.1f}. It aligns each gold graph to its sentence, cuts")
    print("it into fragments, and builds what it can of it again by the parser's actions.")


if __name__ == "__main__":
    main(*sys.argv[1:])
