"""Noticing that two files write their labels differently, which would pass for a low score."""

import re
from collections import Counter

from workbench.problems import listed, notice
from workbench.trees.gaps import whole_category
from workbench.trees.tree import NO_PARSE

_WITH_SEPARATOR = re.compile(r"(.+?)([^\w]|_).+")
_LEAST_SHARE = 0.02  # of a file's brackets


def report_other_labels(gold: Counter[str], test: Counter[str], name: str) -> None:
    """The counts are of each side's brackets, by their labels."""
    gold, test = _of_whole_phrases(gold), _of_whole_phrases(test)
    for own, other, whose in ((gold, test, "the gold trees"), (test, gold, "these trees")):
        if found := _seeming_separator(own, other):
            separator, example = found
            notice(
                f"{name}: only {whose} have labels such as {example}, so '{separator}' looks like "
                "a separator, and the score is too low; a --dialect file with "
                f"separators = '-={separator}' cuts labels there"
            )
            break
    foreign = Counter({label: n for label, n in test.items() if label not in gold})
    del foreign[NO_PARSE.category]
    if foreign.total() >= max(10, _LEAST_SHARE * test.total()):
        labels = listed([label for label, _ in foreign.most_common()])
        notice(
            f"{name}: {foreign.total():,} brackets have labels that no gold tree has ({labels}); "
            "if a merge or an annotation made those, the score is too low"
        )


def _of_whole_phrases(labels: Counter[str]) -> Counter[str]:
    whole = Counter[str]()
    for label, count in labels.items():
        whole[whole_category(label)] += count
    return whole


def _seeming_separator(own: Counter[str], other: Counter[str]) -> tuple[str, str] | None:
    """A character that only one side has, after labels of the other side; with an example."""
    characters_of_other = set("".join(other))
    uses = Counter[str]()
    examples: dict[str, str] = {}
    for label, count in own.most_common():
        cut = _WITH_SEPARATOR.fullmatch(label)
        if cut and cut[1] in other and cut[2] not in characters_of_other:
            uses[cut[2]] += count
            examples.setdefault(cut[2], label)
    for separator, count in uses.most_common(1):
        if count >= _LEAST_SHARE * own.total():
            return separator, examples[separator]
    return None
