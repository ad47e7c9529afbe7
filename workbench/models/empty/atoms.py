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
)
