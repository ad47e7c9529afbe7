"""The PCFG's options and presets. The evidence for each item is in reports/."""

from typing import Any

from workbench.formats.archive import Archive
from workbench.learning.context import Context
from workbench.models.grammars.options import DECODE
from workbench.models.interface import Kind, Model, Preset
from workbench.models.training_data import TrainingData
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import Option
from workbench.transforms.settings import Settings

PRUNE = Option("prune", "Prune Viterbi search too, as the other decoders are. Seldom quicker.")

PRESETS = {
    "plain": Preset("v=1,h=inf", "The raw treebank grammar."),
    # In the order of the paper's table.
    "km03": Preset(
        "binarize=head,v=2,h=2,h-min=10,unary-internal,unary-dt,unary-rb,tag-parent,split-in,"
        "split-aux,split-cc,split-percent,tmp-np,gapped-s,poss-np,split-vp,base-np,dominates-v,"
        "right-rec-np",
        "Klein and Manning's (2003) grammar.",
    ),
    "best-pcfg": Preset(
        "km03,no-right-rec-np,subcat,tag-word=20,v-min=30,h-min=30,decode=max-brackets",
        "The best set-up found without head words, on CRAFT and GUM together.",
    ),
}


def train(settings: Settings, data: TrainingData, context: Context) -> Model:
    from workbench.models.pcfg.model import Pcfg

    return Pcfg.train(settings, data)


def load(settings: Settings, archive: Archive) -> Model:
    from workbench.models.pcfg.model import Pcfg

    return Pcfg.load(settings, archive)


def upgrade(parameters: Any, archive: Archive) -> None:
    from workbench.models.grammars.counts import upgrade_counts

    upgrade_counts(parameters, archive)


KIND = Kind(
    "pcfg",
    "A grammar read off the annotated trees.",
    train,
    load,
    options=(*GRAMMAR_OPTIONS, DECODE, PRUNE),
    presets=PRESETS,
    upgrade=upgrade,
)
