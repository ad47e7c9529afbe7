"""Templates compiled to arrays, so that a kernel turns a context into features without a string.

A feature's key is a number whose digits are the values of its template's atoms, plus the first
key of that template. No two features share a key, and a key alone says what its feature is.
"""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from workbench.chart.compile import helper, kernel
from workbench.chart.rules import Ints
from workbench.learning.atoms import Atoms, Groups
from workbench.learning.words import WordTable
from workbench.problems import WorkbenchError

FIRST_KEY = 16  # 0 is no key, and a model may use the others below for features of its own

_FACT = -1  # in place of an attribute
_KEYS = 1 << 63

AtomValues = NDArray[np.int32]  # the row in `Tokens` of each place, and then the value of each fact
Rows = NDArray[np.int32]


class Compiled(NamedTuple):
    first_key: Ints  # [templates]
    first_atom: NDArray[np.uint32]  # [templates + 1]
    slot: NDArray[np.uint32]  # [atoms] where in the context it is
    attribute: NDArray[np.int32]  # [atoms] the column of `Tokens.rows`, or _FACT
    stride: Ints  # [atoms] what one more in its value adds to the key


@helper
def fill_keys(templates: Compiled, context: AtomValues, tokens: Rows, keys: Ints) -> None:
    for template in range(len(templates.first_key)):
        key = templates.first_key[template]
        for atom in range(templates.first_atom[template], templates.first_atom[template + 1]):
            value = context[templates.slot[atom]]
            if templates.attribute[atom] != _FACT:
                value = tokens[np.uint32(value), np.uint32(templates.attribute[atom])]
            key += value * templates.stride[atom]
        keys[template] = key


@kernel
def keys_in(templates: Compiled, contexts: NDArray[Any], tokens: Rows) -> Ints:
    """[contexts, templates]"""
    keys = np.empty((len(contexts), len(templates.first_key)), np.int64)
    for row in range(len(contexts)):
        fill_keys(templates, contexts[row], tokens, keys[row])
    return keys


class Template(NamedTuple):
    group: str
    atoms: list[str]
    first_key: int
    values: list[Sequence[str]]  # the names of each atom's

    @property
    def strides(self) -> list[int]:
        return [prod(map(len, self.values[:index])) for index in range(len(self.atoms))]


def attributes_in(groups: Groups, atoms: Atoms) -> set[str]:
    used = (atom for group in groups.values() for template in group for atom in template.split())
    return {atom.rpartition(".")[2] for atom in used if atom not in atoms.facts}


class Templates:
    def __init__(
        self, groups: Groups, atoms: Atoms, words: WordTable, facts: Mapping[str, Sequence[str]]
    ) -> None:
        """`facts` names the values of each. A template that two groups have is the first one's."""
        self._atoms = atoms
        self._words = words
        values = {name: words.value_names(name) for name in words.attributes}
        distinct: dict[frozenset[str], Template] = {}
        key = FIRST_KEY
        for group, texts in groups.items():
            for names in map(str.split, texts):
                of_atoms = [facts.get(name) or values[name.rpartition(".")[2]] for name in names]
                if frozenset(names) in distinct:
                    continue
                distinct[frozenset(names)] = Template(group, names, key, of_atoms)
                key += prod(map(len, of_atoms))
                if key >= _KEYS:
                    raise WorkbenchError(
                        f"the template '{' '.join(names)}' of {group} would give too many features "
                        "in this treebank; leave out one of its atoms"
                    )
        self.all = list(distinct.values())
        self.stop_key = key
        self._first_keys = [template.first_key for template in self.all]

    def compiled(self, is_wanted: Callable[[Sequence[str]], bool] = bool) -> Compiled:
        """Only the templates whose atoms pass the test are compiled."""
        return self.compiled_from([template for template in self.all if is_wanted(template.atoms)])

    def compiled_from(self, chosen: Sequence[Template]) -> Compiled:
        located = [self._located(atom) for template in chosen for atom in template.atoms]
        return Compiled(
            np.array([template.first_key for template in chosen], np.int64),
            np.cumsum([0, *(len(template.atoms) for template in chosen)]).astype(np.uint32),
            np.array([slot for slot, _ in located], np.uint32),
            np.array([attribute for _, attribute in located], np.int32),
            np.array([stride for template in chosen for stride in template.strides], np.int64),
        )

    def slot_of(self, atom: str) -> int:
        """It is where a context has the atom's place or fact."""
        return self._located(atom)[0]

    def _located(self, atom: str) -> tuple[int, int]:
        if atom in self._atoms.facts:
            return len(self._atoms.places) + self._atoms.facts.index(atom), _FACT
        place, _, attribute = atom.rpartition(".")
        return self._atoms.places.index(place), self._words.attributes.index(attribute)

    def template_of(self, key: int) -> Template:
        return self.all[bisect_right(self._first_keys, key) - 1]

    def text_of(self, key: int) -> str:
        template = self.template_of(key)
        rest = key - template.first_key
        parts = []
        for atom, values in zip(template.atoms, template.values, strict=True):
            rest, value = divmod(rest, len(values))
            parts.append(f"{atom}={values[value]}")
        return "  ".join(parts)

    def mentions(self, keys: Ints, name: str) -> NDArray[np.bool_]:
        """Which of some sorted keys are of the group with this name, or have it as a value."""
        found = np.zeros(len(keys), bool)
        bounds = np.searchsorted(keys, [*self._first_keys, self.stop_key])
        for template, first, stop in zip(self.all, bounds, bounds[1:], strict=False):
            found[first:stop] = template.group == name
            for values, stride in zip(template.values, template.strides, strict=True):
                if name in values:
                    digits = (keys[first:stop] - template.first_key) // stride % len(values)
                    found[first:stop] |= digits == values.index(name)
        return found
