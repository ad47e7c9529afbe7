"""Random graphs, and a plain reading of what a graph says."""

from hypothesis import strategies as st

from workbench.corpora.reader import read_string
from workbench.trees.graphs import Node


def graph(text):
    return read_string(text).trees[0]


@st.composite
def roots(draw, concepts="xyz", roles=("ARG0", "ARG1", "ARG0-of"), constants=("-", "2"), most=6):
    """Each node hangs from an earlier one, and may have constants and further edges."""
    size = draw(st.integers(1, most))
    nodes = [Node(f"v{n}", draw(st.sampled_from(concepts)), []) for n in range(size)]
    role = st.sampled_from(roles)
    for index, node in enumerate(nodes[1:], 1):
        nodes[draw(st.integers(0, index - 1))].branches.append((draw(role), node))
    ends = st.sampled_from([*constants, *(node.variable for node in nodes)])
    for _ in range(draw(st.integers(0, 3))):
        nodes[draw(st.integers(0, size - 1))].branches.append((draw(role), draw(ends)))
    return nodes[0]
