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
}
