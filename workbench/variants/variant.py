"""A variant: a kind of model and the options that were written for it, or several of those."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from workbench.corpora.unmatched import categories
from workbench.files import from_home
from workbench.learning.atoms import Atoms
from workbench.learning.networks.options import has_network
from workbench.problems import UsageError
from workbench.transforms.options import Option, OwnOptions, Setting
from workbench.transforms.own_options import merge_expressions, own_option, with_renames
from workbench.transforms.settings import Settings, item_text
from workbench.trees.structures import TAGS, Structure
from workbench.trees.tree import Tree
from workbench.variants.kinds import Kind, Wrapper
from workbench.variants.registry import (
    ADD_TREES,
    ADD_WEIGHT,
    COMBINATION,
    KINDS,
    OF_EVERY_KIND,
    SEED,
    all_wrappers,
    kind_named,
)


class AddedTrees(NamedTuple):
    path: str
    weight: float  # of each, against a tree of the treebank


@dataclass(frozen=True)
class Variant(Settings):
    name: str  # as the user wrote it, or as a table's row is called
    kind: Kind = field(compare=False, repr=False)
    members: tuple["Variant", ...] = ()  # of a combination, which has no options of its own

    @property
    def singles(self) -> tuple["Variant", ...]:
        """A combination's members, or else the variant itself."""
        return self.members or (self,)

    @property
    def distinct_members(self) -> dict[str, "Variant"]:
        """A member that is written twice has two votes but one model. Its key is `canonical`."""
        return {member.canonical: member for member in self.members}

    @property
    def own(self) -> dict[str, Option]:
        of_members = {name: item for each in self.members for name, item in each.own.items()}
        return super().own | of_members

    @property
    def canonical(self) -> str:
        """The variant without presets or repetition; equal for variants that mean the same."""
        if self.members:
            return " & ".join(member.canonical for member in self.members)
        return ",".join(
            item_text(name, self[name])
            for name, option in self.options.items()
            if option.is_always_shown or self[name] != option.default
        )

    @property
    def in_effect(self) -> list[str]:
        """The options that differ from their defaults, in the order in which they were written."""
        changed = self.changed
        return [name for name in self.written if name in changed]

    @property
    def groups(self) -> list[str]:
        """The built-in groups of features that are on."""
        return [
            name
            for name, option in self.options.items()
            if option.default is True and self[name] and self.has(option.needs)
        ]

    @property
    def wrappers(self) -> list[Wrapper]:
        """The innermost wrapper is first."""
        return [each for each in all_wrappers() if each.is_on(self)]

    @property
    def structure(self) -> Structure:
        """It is what the whole model predicts."""
        return next((each.gives for each in self.wrappers if each.gives), self.kind.structure)

    @property
    def of_base(self) -> "Variant":
        """The variant without its wrappers."""
        return self.without(*(option.name for each in self.wrappers for option in each.options))

    @property
    def for_base(self) -> "Variant":
        """The innermost model is trained with these settings."""
        unseen = [each for each in self.wrappers if not each.is_seen_by_base]
        return self.without(*(option.name for each in unseen for option in each.options))

    @property
    def features_of_wrappers(self) -> set[str]:
        """The user's groups of features that no model would have without its wrappers."""
        return {
            name
            for name, option in self.own.items()
            if option.templates
            and not any(atoms.fit(option.templates) for atoms in self.of_base.atoms)
        }

    @property
    def parts(self) -> list[str]:
        """The names of its kinds and wrappers, the outermost last."""
        of_members = [name for member in self.members for name in member.parts]
        return [*of_members, self.kind.name, *(wrapper.name for wrapper in self.wrappers)]

    @property
    def atoms(self) -> list[Atoms]:
        of_kind = self.kind.atoms if self.has(self.kind.atoms_need) else ()
        return [*of_kind, *(atoms for each in self.wrappers for atoms in each.atoms)]

    @property
    def is_iterative(self) -> bool:
        return any(each.kind.is_iterative or each.wrappers for each in self.singles)

    @property
    def has_network(self) -> bool:
        return any(map(has_network, self.singles))

    @property
    def folders(self) -> dict[str, Path]:
        """The existing folders that its items name, by those names."""
        names = [
            each[name]
            for each in self.singles
            for name in each.changed
            if each.options[name].may_be_a_folder
        ]
        return {name: from_home(name) for name in names if from_home(name).is_dir()}

    def with_folders(self, moved: Mapping[str, Path]) -> "Variant":
        """The `folders` of a single variant have been copied elsewhere."""
        return self.with_values(
            {
                name: str(moved[self[name]])
                for name, option in self.options.items()
                if option.may_be_a_folder and self[name] in moved
            }
        )

    @property
    def added_trees(self) -> AddedTrees | None:
        single = self.singles[0]
        path = single[ADD_TREES.name]
        if not path or ADD_TREES.name in single.own:
            return None
        return AddedTrees(path, 1 if ADD_WEIGHT.name in single.own else single[ADD_WEIGHT.name])

    def with_merges_for(self, trees: Iterable[Tree]) -> "Variant":
        """The regular expressions of its merges give way to the categories that they fit."""
        merges = [item for item in self.own.values() if merge_expressions(item)]
        present = categories(trees) if merges else ()
        return self._with_own({item.name: with_renames(item, present) for item in merges})

    def _with_own(self, own: OwnOptions) -> "Variant":
        if self.members:
            members = [member._with_own(own) for member in self.members]
            return combination_of(members).named(self.name)
        return replace(
            self, options={key: own.get(key, each) for key, each in self.options.items()}
        )

    def giving(self, structure: Structure) -> "Variant":
        """It gets the wrapper that makes it predict that structure, if it needs one and has one."""
        if self.members:
            members = [member.giving(structure) for member in self.members]
            return combination_of(members).named(self.name)
        for wrapper in all_wrappers():
            if wrapper.gives == structure and self.structure in wrapper.wraps:
                return self.with_values({wrapper.name: True})
        return self

    def with_later_seed(self, step: int) -> "Variant":
        if self.members:
            return combination_of(
                [each.with_later_seed(step) if each.is_iterative else each for each in self.members]
            )
        seed = self[SEED.name] + step
        return self.with_values({SEED.name: seed}).named(f"{self.name},seed={seed}")

    def named(self, name: str) -> "Variant":
        return replace(self, name=name)

    def spelled_out(self) -> "Variant":
        """The variant is named by the items that take effect."""
        items = [item_text(name, self[name]) for name in self.in_effect]
        return self.named(",".join(items) or "plain")

    def to_json(self) -> dict[str, Any]:
        """Every option's value is stored, so that no new default or preset changes the meaning."""
        names = {"kind": self.kind.name, "variant": self.name, "items": self.canonical}
        if self.members:
            return {**names, "members": [member.to_json() for member in self.members]}
        own = self.own
        values = {
            name: "inf" if self[name] == math.inf else self[name]
            for name, option in self.options.items()
            if name in own or not option.definition
        }
        return {
            **names,
            "settings": values,
            "splits": [option.definition for option in own.values()],
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Variant":
        if stored["kind"] == COMBINATION.name:
            members = [cls.from_json(member) for member in stored["members"]]
            if len(members) < 2 or any(member.members for member in members):
                raise ValueError("a combination has two single members or more")
            return combination_of(members).named(str(stored["variant"]))
        if stored["kind"] not in KINDS:
            raise ValueError("unknown kind of model")
        own = {option.name: option for option in map(own_option, stored["splits"])}
        blank = variant_of(kind_named(stored["kind"]), {}, own, str(stored["variant"]))
        values: dict[str, Setting] = {}
        for name, value in stored["settings"].items():
            option = blank.options[name]
            if value is False and option.default is True:
                values[name] = False
            elif value != option.default:
                values[name] = checked_setting(option, None if value is True else str(value))
        return blank.with_values(values)


def variant_of(kind: Kind, values: Mapping[str, Setting], own: OwnOptions, name: str) -> Variant:
    options = {option.name: option for option in (*kind.options, *OF_EVERY_KIND)}
    if not Settings(options, {}).makes_a_grammar:
        own = {key: option for key, option in own.items() if option.templates}
    options = {key: each for key, each in options.items() if not (each.gives_way and key in own)}
    if taken := sorted(own.keys() & options.keys()):
        raise UsageError(
            f"the {kind.name} model already has an item '{taken[0]}'; give yours another name"
        )
    of_wrappers = {option.name: option for each in all_wrappers() for option in each.options}
    of_wrappers = {key: option for key, option in of_wrappers.items() if key not in own}
    return Variant({**options, **own, **of_wrappers}, {}, name, kind).with_values(values)


def combination_of(members: Sequence[Variant]) -> Variant:
    """A lone member is its own combination."""
    if len(members) == 1:
        return members[0]
    for member in members:
        if member.structure == TAGS:
            raise UsageError(
                f"'{member.name}' finds only tags and no phrases, so it cannot be in a combination"
            )
        if member.merges != members[0].merges:
            raise UsageError(
                f"'{members[0].name}' and '{member.name}' merge different labels, so they cannot "
                "vote on the same brackets"
            )
        if member.added_trees != members[0].added_trees:
            raise UsageError(
                f"'{members[0].name}' and '{member.name}' add different trees; give every member "
                "of a combination the same add-trees and add-weight"
            )
    name = " & ".join(member.name for member in members)
    kind = replace(COMBINATION, structure=members[0].structure)
    return replace(variant_of(kind, {}, {}, name), members=tuple(members))


def checked_setting(option: Option, value: str | None) -> Setting:
    if option.values is None:
        if value is not None:
            raise UsageError(f"'{option.name}' takes no value; no-{option.name} turns it off")
        return True
    setting = option.values.parse(value or "")
    if setting is None:
        given = f", not '{value}'" if value else ""
        commas = "; items are separated by commas" if " " in (value or "") else ""
        raise UsageError(f"'{option.name}=' takes {option.values.explain()}{given}{commas}")
    return setting
