"""A latent grammar in a model file, and the checkpoints from which training resumes."""

import json
import re
from contextlib import suppress
from typing import Any

import numpy as np

from workbench.files import cache_folder, write_atomically
from workbench.models.counts import START, Counts
from workbench.models.latent.grammar import LatentGrammar, pack, tensor_rules, unpack
from workbench.models.stored import packed, require, strings, unpacked
from workbench.problems import WorkbenchError, notice


def grammar_to_json(grammar: LatentGrammar) -> dict[str, Any]:
    rules = np.concatenate([array.ravel() for array in unpack(grammar.tensors)])
    return {
        "paths": grammar.paths,
        "rules": packed(rules.astype("<f4")),
        "totals": packed(grammar.totals.astype("<f8")),
        "word_counts": packed(grammar.word_counts.astype("<f8")),
    }


def _numbers(stored: Any, dtype: str, count: int) -> np.ndarray:
    numbers = unpacked(stored, dtype)
    require(
        len(numbers) == count and ((numbers >= 0) & (numbers < 1e15)).all(), "bad probabilities"
    )
    return numbers.copy()


def grammar_from_json(stored: Any, counts: Counts) -> LatentGrammar:
    paths = [strings(own) for own in stored["paths"]]
    require(
        len(paths) == len(counts.symbols) and all(paths) and len(paths[START]) == 1,
        "bad subsymbols",
    )
    shape = re.compile(f"[01.]{{{len(paths[START][0])}}}")
    require(all(shape.fullmatch(path) for own in paths for path in own), "bad subsymbols")
    size, rules = np.array([len(own) for own in paths]), tensor_rules(counts)
    shapes = np.append(size, 1)[rules]
    ends = np.cumsum(shapes.prod(axis=1))
    flat = np.split(_numbers(stored["rules"], "<f4", ends[-1]), ends[:-1])
    totals, word_counts = (
        _numbers(stored[name], "<f8", rows * size.max()).reshape(rows, -1)
        for name, rows in (("totals", len(size)), ("word_counts", len(counts.entries)))
    )
    require(totals.sum(axis=1).all(), "a symbol that never occurs")
    tensors = pack(
        rules, size, [array.reshape(own) for array, own in zip(flat, shapes, strict=True)]
    )
    return LatentGrammar(paths, tensors, totals, word_counts, counts.entries[:, 1])


class Checkpoint:
    """The last finished cycle of one grammar, kept in the cache until all training is done."""

    def __init__(self, name: str, counts: Counts) -> None:
        self._path, self._counts = cache_folder() / "training" / f"{name}.json", counts
        self._is_writable = True

    def load(self) -> LatentGrammar | None:
        try:
            grammar = grammar_from_json(json.loads(self._path.read_bytes()), self._counts)
        except (OSError, ValueError, KeyError, TypeError):
            return None
        notice(f"resuming an interrupted training after cycle {grammar.cycles}")
        return grammar

    def save(self, grammar: LatentGrammar) -> None:
        try:
            if self._is_writable:
                write_atomically(self._path, json.dumps(grammar_to_json(grammar)))
        except WorkbenchError as error:
            self._is_writable = False
            notice(f"{error}; if this training is interrupted, it will have to start again")

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
