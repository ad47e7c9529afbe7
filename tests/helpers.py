import json
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import strategies as st

from workbench.corpora.read_options import ReadOptions
from workbench.corpora.reader import read_string
from workbench.formats.writing import one_line
from workbench.models import trained
from workbench.models.interface import Search
from workbench.models.prediction import Predictor
from workbench.models.training_data import TrainingData
from workbench.trees.clean import clean
from workbench.trees.heads import default_head_rules
from workbench.trees.tree import ROOT, Label, Tree
from workbench.variants.strings import parse_variant

REPOSITORY = Path(__file__).parent.parent
SAMPLE = REPOSITORY / "treebanks/sample"
MEANINGS = REPOSITORY / "docs/treebanks/meanings"
STORED = Path(__file__).parent / "stored"
FAULTS = Path(__file__).parent / "faults"

needs_torch = pytest.mark.skipif(not find_spec("torch"), reason="the neural extra is not installed")

AWKWARD_LABELS = ["NP", "VP", "S", "ADVP|PRT", "A^B", "@NP", "N<+pp>", "x[y]", "{", "\\", "~", "_"]
AWKWARD_WORDS = ["a", "b", "#", ";", "<", "*", "\\", "5\u2009mM", "[/x]", "^", "}", "春"]


def tree(text):
    return read_string(text).trees[0]


def cleaned(text, **options):
    return [one_line(clean(t)) for t in read_string(text, "f", ReadOptions(**options)).trees]


def train(text, variant="plain"):
    return train_on(read_string(text), variant)


def train_on(corpus, variant, **options):
    data = TrainingData(corpus, default_head_rules())
    return trained.train(parse_variant(variant), data, **options)


def predict(model, sentences, jobs=1, **search):
    return list(Predictor(model, Search(jobs=jobs, **search)).predict(sentences))


def all_tags(lexicon, word):
    return lexicon.tags.of_tokens([(word, "")], unlikely_too=True)[0]


def trees(labels=AWKWARD_LABELS, words=AWKWARD_WORDS, tags=None):
    """A strategy for trees under ROOT."""
    label = st.sampled_from(labels).map(Label)
    tag = st.sampled_from(tags or labels).map(Label)
    leaf = st.builds(Tree, tag, st.just(()), st.sampled_from(words))
    node = st.recursive(
        leaf,
        lambda below: st.builds(Tree, label, st.lists(below, min_size=1, max_size=6)),
        max_leaves=20,
    )
    return st.builds(Tree, st.just(ROOT), st.lists(node, min_size=1, max_size=4))


def repeatable(folder):
    """Everything in a run folder that another run must give again: all but the times."""
    summary = json.loads((folder / "results.json").read_text("utf-8"))
    summary["train"].pop("name"), summary["test"].pop("name")
    for result in summary["results"]:
        del result["training_seconds"], result["sentences_per_second"]
        result.pop("words_per_second", None)
    files = {
        path.relative_to(folder) for path in folder.rglob("*") if "work" not in path.parts[-2:]
    }
    texts = {
        path: (folder / path).read_bytes()
        for path in files
        if path.suffix in (".mrg", ".conllu") or "counts" in path.parts[:-1]
    }
    return summary, files, texts
