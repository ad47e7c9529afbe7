"""A place in the text of a pattern."""

import re

from workbench.problems import UsageError

_SPACE = re.compile(r"(?:\s|#.*)*", re.ASCII)


class Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0

    def peek(self, expression: str) -> re.Match[str] | None:
        """Spaces and comments are passed over."""
        if space := _SPACE.match(self.text, self.position):
            self.position = space.end()
        return re.compile(expression).match(self.text, self.position)

    def take(self, expression: str) -> re.Match[str] | None:
        return self.take_adjoining(expression) if self.peek(expression) else None

    def take_adjoining(self, expression: str) -> re.Match[str] | None:
        if found := re.compile(expression).match(self.text, self.position):
            self.position = found.end()
        return found

    def expect(self, expression: str) -> re.Match[str]:
        if found := self.take(expression):
            return found
        raise UsageError(f"it cannot be read from column {self.position + 1} on")
