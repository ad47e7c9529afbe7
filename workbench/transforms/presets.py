"""Named sets of items. The evidence for each item is in reports/."""

from typing import NamedTuple


class Preset(NamedTuple):
    items: str
    description: str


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
    "collins": Preset(
        "model=collins,lexical,bilexical,distance,coordination,punctuation,base-np,subcat,gapped-s",
        "Collins's (2003) head-driven model 2.",
    ),
}
