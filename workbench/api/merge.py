"""One file from several annotators' versions, for `agree --merge`."""

from collections import Counter
from collections.abc import Iterator, Sequence

from workbench.api.combine import majority_tree
from workbench.formats.sources import source_at
from workbench.problems import counted, notice
from workbench.reporting.agreement import words_at
from workbench.scoring.agreement.matching import ONLY_IN_B
from workbench.scoring.agreement.versions import NAMES, Versions
from workbench.tasks.registry import task_of
from workbench.trees.tree import Tree

MARK = "# disagreement = "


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
        settled = f"; {self._tally['settled']:,} are settled by majority" * self._settles
        notice(
            f"the merged file has marks at {counted(self._tally['marked'], 'sentence')}{settled}; "
            f"each mark starts with '{MARK.strip()}'"
        )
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
            having = ", ".join(NAMES[version] for version in sentence)
            is_rival = any(each in self._rivals for each in sentence.items())
            other_form = ", and A has its text with other words or sentence breaks" * is_rival
            marks.insert(0, f"this sentence is only in {having}{other_form}")
        self._tally["marked" if marks else "settled" if disputes else "same"] += 1
        comments = [*self._further_comments(sentence), *(MARK + mark for mark in marks)]
        return self._task.merged_text(tree, first, comments, self._style)

    def _chosen(self, trees: Sequence[Tree]) -> Tree:
        """A version's own tree is taken wherever it is the majority's, since that has all of it."""

        def is_like(one: Tree, other: Tree) -> bool:
            return one is other or not self._versions.differences(one, other)

        for tree in trees:
            if 2 * sum(is_like(tree, other) for other in trees) > len(trees):
                return tree
        if len(trees) == 2:
            return trees[0]
        voted = majority_tree(trees, self._task.structure)
        return next((tree for tree in trees if is_like(tree, voted)), voted)

    def _further_comments(self, sentence: dict[int, int]) -> Iterator[str]:
        """They are those that the first version with the sentence lacks."""
        seen: set[str] = set()
        for rank, (version, index) in enumerate(sentence.items()):
            comments = source_at(self._versions.corpora[version].places[index]).comments
            if rank:
                new = (each for each in comments if each not in seen)
                yield from (
                    f"# from {NAMES[version]} = {' '.join(each.lstrip('# ').split())}"
                    for each in new
                )
            seen.update(comments)
