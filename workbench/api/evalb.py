"""The job of `evalb`."""

from collections.abc import Callable, Iterator, Sequence

from workbench.formats.conll_reading import looks_like_conll
from workbench.formats.graphs import looks_like_penman
from workbench.formats.text import lines_of, read_for_comparing
from workbench.problems import WorkbenchError, notice
from workbench.scoring.brackets.evalb import Message, Result, Status, evaluate
from workbench.scoring.brackets.evalb_parameters import parse_arguments

_START = 1 << 14  # characters
_NOT_BRACKETS = {"dependencies": looks_like_conll, "graphs": looks_like_penman}


class EvalbRun:
    def __init__(self, arguments: list[str]) -> None:
        self._parameters, *paths = parse_arguments(arguments)
        texts = read_for_comparing(paths)
        for path, text in zip(paths, texts, strict=True):
            for noun, is_such in _NOT_BRACKETS.items():
                if is_such(text[:_START]):
                    raise WorkbenchError(
                        f"{path} has {noun}, and EVALB scores brackets; use `workbench eval`"
                    )
        self._gold, self._test = map(lines_of, texts)
        self.cutoff = self._parameters.cutoff_len
        if self._parameters.debug:
            notice(
                "EVALB's debugging listing is not printed; `workbench errors` shows the brackets"
            )

    def results(self, complain: Callable[[str], None]) -> Iterator[Result]:
        messages = 0
        for item in evaluate(self._gold, self._test, self._parameters):
            if not isinstance(item, Message):
                yield item
                continue
            complain(f"{item.line} : {item.text}")
            messages += 1
            if messages > self._parameters.max_error + 1:
                raise WorkbenchError(
                    "too many errors (-e raises the limit); `workbench eval` scores every sentence"
                )

    def report_left_out(self, rows: Sequence[Result]) -> None:
        if left_out := len(self._gold) - sum(row.status == Status.VALID for row in rows):
            notice(
                f"these totals leave out {left_out:,} of {len(self._gold):,} sentences; "
                "`workbench eval` scores every one"
            )
