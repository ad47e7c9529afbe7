"""One file from several annotators' versions, for `agree --merge`."""

import operator
import re
from collections import Counter, defaultdict
from collections.abc import Sequence

from workbench.api.combine import majority_tree
from workbench.formats.sources import source_at
from workbench.problems import counted, notice
from workbench.reporting.agreement import words_at
from workbench.scoring.agreement.matching import ONLY_IN_B
from workbench.scoring.agreement.versions import NAMES, Versions
from workbench.tasks.registry import task_of
from workbench.trees.traces import placed_nodes
from workbench.trees.tree import Label, Tree, with_functions

MARK = "# disagreement = "

_OWN_COMMENT = re.compile(rf"{MARK}|# from [A-Z] = ")  # from an earlier merge


class Merger:
    def __init__(self, versions: Versions, settles: bool) -> None:
        self._versions = versions
        self._settles = settles
        first = versions.corpora[0]
        self._task = task_of(first.structure)
        self._style = first.house_style()
        self._tally = Counter[str]()
        # These have the text of some sentences of the first version, in other words or sentences.
        self._rivals = {
            (version, index)
            for version in range(1, len(versions.corpora))
            for kind, _, indices in versions.pairs[0, version].unmatched
            if kind != ONLY_IN_B
            for index in indices
        }

    def text(self) -> str:
        text = "".join(map(self._sentence_text, self._versions.sentences))
        marked = counted(self._tally["marked"], "sentence")
        notice(f"the merged file has marks at {marked}; each starts with '{MARK.strip()}'")
        if self._settles:
            notice(f"the majority has settled {counted(self._tally['settled'], 'other sentence')}")
        return text

    def _sentence_text(self, sentence: dict[int, int]) -> str:
        trees = self._versions.trees_of(sentence)
        first = next(iter(trees.values()))
        tree = self._chosen(list(trees.values())) if self._settles else first
        disputes = list(self._versions.disputes(tree, trees))
        marks = [
            f"{each.kind} of '{words_at(tree.words(), each.start, each.end)}': "
            + "; ".join(f"{NAMES[version]} has {value}" for version, value in each.values.items())
            for each in disputes
            if not (self._settles and each.has_majority)
        ]
        if len(sentence) < len(self._versions.corpora):
            mark = f"this sentence is only in {', '.join(NAMES[version] for version in sentence)}"
            if not self._rivals.isdisjoint(sentence.items()):
                mark += ", and A has its text with other words or sentence breaks"
            marks.insert(0, mark)
        self._tally["marked" if marks else "settled" if disputes else "same"] += 1
        own, *others = (self._notes(*each) for each in sentence.items())
        comments = []
        for version, notes in zip(list(sentence)[1:], others, strict=True):
            new = [note for note in notes if note not in own and not _OWN_COMMENT.match(note)]
            comments += [
                f"# from {NAMES[version]} = {' '.join(each.lstrip('# ').split())}" for each in new
            ]
            own += new
        comments = [
            each for each in (*comments, *(MARK + mark for mark in marks)) if each not in own
        ]
        return self._task.merged_text(tree, first, comments, self._style)

    def _chosen(self, trees: Sequence[Tree]) -> Tree:
        """Where most versions have the very same analysis, there is no need for a vote."""

        def is_like(one: Tree, other: Tree) -> bool:
            return one is other or not self._versions.differences(one, other)

        for tree in trees:
            if 2 * sum(is_like(tree, other) for other in trees) > len(trees):
                return tree
        if len(trees) == 2:
            return trees[0]
        voted = _with_a_function_of(trees, majority_tree(trees, self._task.structure))
        return next((tree for tree in trees if is_like(tree, voted)), voted)

    def _notes(self, version: int, index: int) -> list[str]:
        corpus = self._versions.corpora[version]
        return [
            *source_at(corpus.places[index]).comments,
            *self._task.notes_in(corpus.trees[index]),
        ]


def _with_a_function_of(versions: Sequence[Tree], voted: Tree) -> Tree:
    """A phrase to which each version gives another function gets the first of those."""
    suffixes: dict[tuple[str, int, int], list[tuple[str, ...]]] = defaultdict(list)
    for node, start, end, *_ in (each for tree in versions for each in placed_nodes(tree)):
        suffixes[node.label.category, start, end].append(node.label.functions)
    remaining = iter(placed_nodes(voted))

    def next_node() -> Tree:
        node, start, end, *_ = next(remaining)
        children = [next_node() for _ in node.children]
        label = node.label
        given = suffixes[label.category, start, end]
        if children and given and all(given) and not label.functions:
            label = Label(label.category, with_functions("", given[0]) + label.suffix)
        is_same = label is node.label and all(map(operator.is_, children, node.children))
        return node if is_same else Tree(label, children)

    return next_node()
