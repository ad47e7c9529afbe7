"""Feature templates as users write them. docs/templates.md describes the notation.

A model makes many small decisions, and offers atoms at each: things that it knows there. A
template is a few atoms with spaces between, and each combination of their values is a feature.
This module is read to parse any variant, and so imports nothing heavy.
"""

import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.problems import suggestion
from workbench.transforms.options import Option

MOST_ATOMS = 8  # in a template

LENGTHS = ("0", "1", "2", "3", "4", "5", "6-7", "8-10", "11-15", "16-20", "21-30", "over-30")

# What can be asked of a word, as in first.suffix3.
WORD_ATTRIBUTES = (
    *("word", "lower", "ending", "shape", "case", "tag", "usual-tags"),
    *("prefix1", "prefix2", "prefix3", "prefix4"),
    *("suffix1", "suffix2", "suffix3", "suffix4", "suffix5"),
)
# And in a dependency parser, what its taggers say beside the tag.
DEPENDENCY_ATTRIBUTES = (*WORD_ATTRIBUTES, "upos", "inflection", "lemma", "features", "agreement")


class Atoms(NamedTuple):
    """A linear model's atoms. A decision's context is an array of its places, then its facts."""

    model: str  # as in "an atom of ..."
    places: tuple[str, ...]  # of words; each is an atom only with an attribute
    facts: tuple[str, ...]
    attributes: tuple[str, ...] = WORD_ATTRIBUTES
    apart: tuple[tuple[str, str], ...] = ()  # facts or places that no decision has together
    meanings: str = ""  # of the places and facts, in sentences for `variants --atoms`
    blocks: tuple[tuple[str, ...], ...] = ()  # places and facts that a beam's states often share

    def names(self) -> list[str]:
        of_words = [f"{place}.{name}" for place in self.places for name in self.attributes]
        return [*of_words, *self.facts]

    def has(self, atom: str) -> bool:
        place, _, attribute = atom.rpartition(".")
        return atom in self.facts or (place in self.places and attribute in self.attributes)

    def fit(self, templates: Sequence[str]) -> bool:
        return all(self.has(atom) for template in templates for atom in template.split())


class Fault(NamedTuple):
    template: str
    cause: str


def first_fault(templates: Sequence[str], models: Sequence[Atoms]) -> Fault | None:
    """A group is for the model that has most of its atoms."""
    written = [atom for template in templates for atom in template.split()]
    meant = max(models, key=lambda atoms: sum(map(atoms.has, written)))
    for template in templates:
        atoms = template.split()
        if not 0 < len(atoms) <= MOST_ATOMS:
            return Fault(template, f"a template has 1 to {MOST_ATOMS} atoms, not {len(atoms)}")
        if len(set(atoms)) < len(atoms):
            return Fault(template, f"'{template}' has an atom twice")
        for atom in atoms:
            if not meant.has(atom):
                return Fault(template, _why_unknown(atom, meant, models, written))
        for one, other in meant.apart:
            if {one, other} <= {atom.partition(".")[0] for atom in atoms}:
                return Fault(template, f"no decision has both {one} and {other}")
    return None


def _why_unknown(atom: str, meant: Atoms, models: Sequence[Atoms], written: list[str]) -> str:
    if owner := next((each for each in models if each.has(atom)), None):
        return f"'{atom}' is an atom of {owner.model}, but the group's others are of {meant.model}"
    if any(atom in each.places for each in models):
        return f"'{atom}' is a word; say what of it, as in {atom}.word or {atom}.suffix3"
    place = atom.rpartition(".")[0]
    if owner := next((each for each in models if place in each.places), None):
        return f"there is no atom '{atom}'; {place} has {', '.join(owner.attributes)}"
    candidates = [meant] if any(map(meant.has, written)) else models
    hint = suggestion(atom, [name for each in candidates for name in each.names()])
    return f"there is no atom '{atom}'.{hint} `workbench variants --atoms` lists them"


def built_in_groups(beside: str, needs: str = "") -> tuple[Option, ...]:
    """They are in features.toml beside the module. Each is on unless it is taken back."""
    text = Path(beside).with_name("features.toml").read_text("utf-8")
    return tuple(
        Option(
            table["name"],
            table["description"],
            default=True,
            templates=tuple(table["templates"]),
            needs=table.get("needs", needs),
        )
        for table in tomllib.loads(text)["features"]
    )


Groups = Mapping[str, Sequence[str]]  # templates, by the name of their group
