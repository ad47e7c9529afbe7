"""Edit scripts, which turn one string into another by changing its ends (Chrupała 2006).

A script learned from "walked" and "walk" also turns "talked" into "talk".
"""

from difflib import SequenceMatcher
from typing import NamedTuple


class EditScript(NamedTuple):
    old_start: str
    new_start: str
    old_end: str
    new_end: str

    @classmethod
    def between(cls, source: str, target: str) -> "EditScript":
        """The longest part that the two have in common is kept."""
        source_start = target_start = 0
        length = shared_start(source, target)
        if 2 * length < min(len(source), len(target)):
            matcher = SequenceMatcher(None, source, target, autojunk=False)
            source_start, target_start, length = matcher.find_longest_match()
        return cls(
            old_start=source[:source_start],
            new_start=target[:target_start],
            old_end=source[source_start + length :],
            new_end=target[target_start + length :],
        )

    def fits(self, source: str) -> bool:
        """Whether the string has the two ends, and something between them."""
        is_long_enough = len(source) > len(self.old_start) + len(self.old_end)
        has_ends = source.startswith(self.old_start) and source.endswith(self.old_end)
        return is_long_enough and has_ends

    def kept(self, source: str) -> str:
        return source[len(self.old_start) : len(source) - len(self.old_end)]

    def apply(self, source: str) -> str:
        return self.new_start + self.kept(source) + self.new_end

    @property
    def text(self) -> str:
        return f"{self.old_start}…{self.old_end} → {self.new_start}…{self.new_end}"


def shared_start(one: str, other: str) -> int:
    """It is the number of characters with which both begin."""
    count = 0
    for ours, theirs in zip(one, other, strict=False):
        if ours != theirs:
            break
        count += 1
    return count


def lower_case(word: str) -> str:
    """It has a character for each of the word's, which `str.lower` does not give for İ."""
    lower = word.lower()
    return lower if len(lower) == len(word) else "".join(each.lower()[0] for each in word)
