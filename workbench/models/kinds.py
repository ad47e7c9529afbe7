"""The kinds of model, and training the one that a variant asks for."""

from importlib import import_module

from workbench.models.model import Progress, Provenance, Trained, Workers, unwatched
from workbench.problems import WorkbenchError, counted, notice
from workbench.threads import thread_count
from workbench.transforms.transform import Transform
from workbench.transforms.variant import Variant
from workbench.trees.corpus import Corpus
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Tree, is_failed_parse
from workbench.trees.write import Fingerprint

# Each kind's module and class. They load when needed: most bring numba with them.
KINDS = {
    "pcfg": ("workbench.models.pcfg", "Pcfg"),
    "collins": ("workbench.models.collins.model", "Collins"),
    "latent": ("workbench.models.latent.model", "Latent"),
}


def model_class(kind: str) -> type[Trained]:
    module, name = KINDS[kind]
    found: type[Trained] = getattr(import_module(module), name)
    return found


class TrainingData:
    """The usable trees of a corpus, checked and fingerprinted once for any number of variants."""

    def __init__(self, corpus: Corpus, heads: HeadRules) -> None:
        self.heads = heads
        self.trees: list[Tree] = []
        unusable, tokens = [], 0
        for tree, place in zip(corpus.trees, corpus.places, strict=True):
            length = 0 if is_failed_parse(tree) else len(tree.leaves())
            tokens += length
            if length:
                self.trees.append(tree)
            else:
                unusable.append(place)
        if not self.trees:
            raise WorkbenchError(f"{corpus.name}: no tree has any words to train on")
        if unusable:
            notice(
                f"left {counted(len(unusable), 'tree')} out of training, as failed parses or "
                f"without words; the first is at {unusable[0]}"
            )
        self.provenance = Provenance(str(Fingerprint(self.trees)), len(self.trees), tokens)

    def train(
        self, variant: Variant, jobs: int | None = None, progress: Progress = unwatched
    ) -> Trained:
        transform = Transform.fit(variant, self.heads, self.trees)
        workers = Workers(thread_count(jobs), progress)
        model = model_class(variant.kind).train(self.trees, transform, self.provenance, workers)
        transform.forget_trees()
        return model
