"""The values of a set of options: those that were written, and the defaults of the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from workbench.transforms.annotations import MORPH
from workbench.transforms.grammar_options import GRAMMAR_OPTIONS
from workbench.transforms.options import NO_OPTIONS, Option, OwnOptions, Setting


@dataclass(frozen=True)
class Settings:
    options: Mapping[str, Option] = field(compare=False, repr=False)
    written: Mapping[str, Setting]  # in the order of writing

    def __getitem__(self, name: str) -> Any:
        return self.written.get(name, self.options[name].default)

    def has(self, item: str) -> bool:
        """A switch, or NAME=VALUE. All settings have the empty item."""
        name, equals, value = item.partition("=")
        return not item or (str(self[name]) == value if equals else bool(self[name]))

    @property
    def changed(self) -> dict[str, Setting]:
        """Those that differ from their defaults, in the order of the options."""
        return {
            name: self[name]
            for name, option in self.options.items()
            if self[name] != option.default
        }

    @property
    def own(self) -> dict[str, Option]:
        """The user's own splits, merges and features that are turned on."""
        return {name: self.options[name] for name in self.changed if self.options[name].definition}

    @property
    def splits(self) -> list[str]:
        """The annotations whose marks are the user's or the treebank's, and so of any number."""
        options = (self.options[name] for name in self.changed)
        return [
            each.name
            for each in options
            if each.annotation and (each.definition or each.name == MORPH)
        ]

    @property
    def merges(self) -> dict[str, str]:
        return {old: new for option in self.own.values() for old, new in option.merges.items()}

    @property
    def makes_a_grammar(self) -> bool:
        """Whether a Transform can be made from these."""
        return all(option.name in self.options for option in GRAMMAR_OPTIONS)

    def with_values(self, values: Mapping[str, Setting]) -> Self:
        return replace(self, written={**self.written, **values})

    def without(self, *names: str) -> Self:
        """With those options back at their defaults."""
        return self.only(name for name in self.written if name not in names)

    def only(self, names: Iterable[str]) -> Self:
        return replace(self, written={name: self[name] for name in names})


def grammar_settings(values: Mapping[str, Setting], own: OwnOptions = NO_OPTIONS) -> Settings:
    """With all of `own` turned on."""
    options = {option.name: option for option in GRAMMAR_OPTIONS}
    return Settings({**options, **own}, {**values, **dict.fromkeys(own, True)})


def item_text(name: str, setting: Setting) -> str:
    if isinstance(setting, bool):
        return name if setting else f"no-{name}"
    return f"{name}={setting}"
