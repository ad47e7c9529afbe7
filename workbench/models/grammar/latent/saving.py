"""A latent grammar in an archive."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.chart.forests.tensors import pack, unpack
from workbench.formats.archive import Archive
from workbench.formats.archive_checks import from_base_64, require, strings
from workbench.models.grammar.latent.grammar import LatentGrammar, tensor_rules
from workbench.models.grammar.shared.counts import START, Counts, upgrade_counts


def save_grammar(grammar: LatentGrammar, archive: Archive) -> None:
    archive.values["paths"] = grammar.paths
    archive.arrays.update(
        rules=np.concatenate([tensor.ravel() for tensor in unpack(grammar.tensors)]),
        totals=grammar.totals,
        word_counts=grammar.word_counts,
    )


def upgrade_grammars(parameters: Any, archive: Archive) -> None:
    upgrade_counts(parameters["unsplit"], archive.member("unsplit"))
    archive.values["grammars"] = len(parameters["grammars"])
    for number, stored in enumerate(parameters["grammars"], 1):
        member = archive.member(f"grammar-{number}")
        member.values["paths"] = stored["paths"]
        for name, dtype in (("rules", "<f4"), ("totals", "<f8"), ("word_counts", "<f8")):
            member.arrays[name] = from_base_64(stored[name], dtype).copy()


def _numbers(archive: Archive, name: str, dtype: type, count: int) -> NDArray[Any]:
    numbers: NDArray[Any] = archive.arrays[name].ravel().astype(dtype, copy=False)
    is_sound = len(numbers) == count and numbers.min() >= 0 and numbers.max() < 1e15
    require(is_sound, "bad probabilities")
    return numbers


def load_grammar(archive: Archive, counts: Counts) -> LatentGrammar:
    paths = [strings(of_symbol) for of_symbol in archive.values["paths"]]
    require(len(paths) == len(counts.symbols) and all(paths), "bad subsymbols")
    require(len(paths[START]) == 1, "bad subsymbols")
    form = re.compile(f"[01.]{{{len(paths[START][0])}}}")
    require(
        all(form.fullmatch(path) for of_symbol in paths for path in of_symbol), "bad subsymbols"
    )

    size = np.array([len(of_symbol) for of_symbol in paths])
    rules = tensor_rules(counts)
    shapes = np.append(size, 1)[rules]
    ends = np.cumsum(shapes.prod(axis=1))
    flat = np.split(_numbers(archive, "rules", np.float32, ends[-1]), ends[:-1])
    tensors = [array.reshape(shape) for array, shape in zip(flat, shapes, strict=True)]

    widest = size.max()
    totals = _numbers(archive, "totals", np.float64, len(size) * widest).reshape(-1, widest)
    require(totals.sum(axis=1).all(), "a symbol that never occurs")
    word_counts = _numbers(archive, "word_counts", np.float64, len(counts.entries) * widest)
    return LatentGrammar(
        paths,
        pack(rules, size, tensors),
        totals,
        word_counts.reshape(-1, widest),
        counts.entries[:, 1],
    )
