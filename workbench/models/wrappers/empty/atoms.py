"""What add-empty can look at: at each gap between children, and at each possible antecedent."""

from workbench.learning.atoms import Atoms

GAP_ANSWERS = (
    *("gap.previous-empty", "host.first-empty"),
    *("host1.first-empty", "host2.first-empty", "host3.first-empty"),
)
OF_GAPS = Atoms(
    "add-empty, at a gap",
    (
        *("gap-before", "gap-after", "gap-left", "gap-right"),
        *("host-head", "host-first", "host-before", "host1-head", "host2-head", "binder-head"),
    ),
    (
        *("gap.left", "gap.left2", "gap.right", "gap.right2"),
        *("host.category", "host.label", "host.children", "host.contents", "host.previous"),
        *("host.next", "host1.label", "host1.children", "host2.label"),
        *("binder.label", "binder.path", "binder.subject"),
        *GAP_ANSWERS,
    ),
    meanings=(
        "A gap lies before, between or after the children of a phrase, its host. host1 is the "
        "host's parent, and host2 its grandparent. gap.left and gap.right are the children beside "
        "the gap. binder is the nearest earlier phrase of a kind that wants a trace, such as a "
        "WHNP, and binder.path has the labels on the way up to it. host.contents has the host's "
        "phrases in no order. The facts that end in -empty are what was put in so far."
    ),
)
OF_LINKS = Atoms(
    "add-empty, at an antecedent",
    ("trace-before", "trace-governor", "candidate-head", "candidate-first", "link-head"),
    (
        *("trace.kind", "trace.label", "trace.host", "trace.host1", "trace.host2"),
        *("candidate.label", "candidate.mother"),
        *("link.position", "link.top", "link.branch", "link.path", "link.rank"),
        *("link.likeness", "link.distance"),
    ),
    meanings=(
        "trace is the empty element, and its host is the phrase that it stands in. candidate is a "
        "phrase that may be its antecedent, and link is the way through the tree from one to the "
        "other. link.top is the lowest node above both, and link.branch its child that has the "
        "trace. link.rank counts the nearer candidates of the same label and position, and "
        "link.likeness says how alike the two ends are."
    ),
)
