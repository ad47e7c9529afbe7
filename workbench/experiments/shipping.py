"""Training data as it is sent to another process."""

import json
import zlib
from dataclasses import asdict
from functools import lru_cache

from workbench.corpora.corpus import Corpus
from workbench.formats.house_style import HouseStyle
from workbench.formats.json_trees import pack_trees, unpack_trees
from workbench.formats.text import Place
from workbench.models.training_data import TrainingData
from workbench.trees.heads import HeadRules
from workbench.trees.structures import DEPENDENCIES, GRAPHS, PHRASES

_STRUCTURES = {each.name: each for each in (PHRASES, DEPENDENCIES, GRAPHS)}


def packed_data(data: TrainingData) -> bytes:
    fields = {
        "trees": pack_trees(data.trees),
        "structure": data.structure.name,
        "heads": data.heads.text,
        "dialect": data.dialect,
        "leaf_form": data.leaf_form,
        "style": asdict(data.house_style()),
    }
    return zlib.compress(json.dumps(fields).encode(), 3)


@lru_cache(maxsize=2)
def unpacked_data(packed: bytes) -> TrainingData:
    """It is kept, with the work that its trainings share."""
    fields = json.loads(zlib.decompress(packed))
    trees = unpack_trees(fields["trees"])
    places = [Place("", 0)] * len(trees)
    corpus = Corpus("training trees", trees, places, _STRUCTURES[fields["structure"]])
    data = TrainingData(corpus, HeadRules(fields["heads"]))
    data.dialect = fields["dialect"]
    data.leaf_form = fields["leaf_form"]
    data.house_style = lambda: HouseStyle(**fields["style"])
    return data
