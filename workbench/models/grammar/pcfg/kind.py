"""The PCFG's options and presets. The evidence for each item is in reports/."""

from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import Option, Values
from workbench.variants.decoders import DECODE
from workbench.variants.kinds import Kind, Preset

PRUNE = Option("prune", "Prune Viterbi search too, as the other decoders are. Seldom quicker.")
SMOOTHING = Option(
    "smoothing",
    "With none, words get their relative frequencies too, so an unknown word has no parse.",
    Values(words=("words", "none")),
    "words",
    gives_way=True,
)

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


KIND = Kind(
    "pcfg",
    "A grammar read off the annotated trees.",
    "grammar.pcfg.model:Pcfg",
    options=(*GRAMMAR_OPTIONS, DECODE, PRUNE, SMOOTHING),
    presets=PRESETS,
    upgrade="grammar.shared.counts:upgrade_counts",
)
