"""The list of `workbench variants --atoms`."""

from workbench.reporting import formats
from workbench.reporting.table import Column, Table
from workbench.reporting.terminal import rendered
from workbench.variants.registry import all_atoms

_HOW = (
    "An atom is a fact, or a place with an attribute, as in first.suffix3. See docs/templates.md."
)


def atoms_text(as_json: bool) -> str:
    if as_json:
        return formats.as_json({"atoms": [atoms._asdict() for atoms in all_atoms()]})
    columns = [Column("part", ""), Column("names", "")]
    tables = [
        Table(
            f"Atoms of {atoms.model}",
            columns,
            [
                {"part": part, "names": " ".join(getattr(atoms, part))}
                for part in ("places", "attributes", "facts")
            ],
            notes=[atoms.meanings],
        )
        for atoms in all_atoms()
    ]
    return rendered(*tables, _HOW)
