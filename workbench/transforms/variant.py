"""A variant: one string that says how a grammar is made from trees."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from workbench.problems import UsageError, suggestion
from workbench.transforms import (  # noqa: F401  (they register their items)
    annotations,
    english,
    model_items,
)
from workbench.transforms.items import ITEMS, Item, Setting
from workbench.transforms.presets import PRESETS

MOST_CYCLES = 7
DEFAULT_VARIANT = "v=2,h=2,tag-parent"


OwnItems = Mapping[str, Item]  # users' splits and merges
NO_ITEMS: OwnItems = {}


@dataclass(frozen=True)
class Variant:
    name: str  # as the user wrote it
    settings: Mapping[str, Setting]  # only those that differ from their defaults
    own: OwnItems = field(default_factory=dict, compare=False)

    def __getitem__(self, name: str) -> Any:
        return self.settings.get(name, self.item(name).default)

    def item(self, name: str) -> Item:
        return self.own.get(name) or ITEMS[name]

    @property
    def canonical(self) -> str:
        """The variant without presets or repetition; equal for variants that mean the same."""
        shown = {"v": self["v"], "h": self["h"], **self.settings}
        if self["latent"]:  # which has another default
            shown["binarize"] = self["binarize"]
        return ",".join(item_text(name, setting) for name, setting in shown.items())

    @property
    def kind(self) -> str:
        """Of model."""
        return "latent" if self["latent"] else str(self["model"])

    @property
    def needs_heads(self) -> bool:
        by_heads = self["binarize"] == "head" or self.kind == "collins"
        return by_heads or "head-tag" in self.settings or "head-word" in self.settings

    @property
    def merges(self) -> dict[str, str]:
        return {old: new for item in self.own.values() for old, new in item.merges.items()}

    @property
    def definitions(self) -> list[Mapping[str, Any] | None]:
        return [item.definition for item in self.own.values()]


def item_text(name: str, setting: Setting) -> str:
    return name if setting is True else f"{name}={setting}"


def parse_variant(text: str, own: OwnItems = NO_ITEMS) -> Variant:
    written = [re.sub(r"\s*=\s*", "=", item.strip()) for item in text.split(",") if item.strip()]
    if not written:
        raise UsageError("the variant is empty; 'plain' is the raw treebank grammar")
    known = {**ITEMS, **own}
    settings = _settings(written, known)
    changed = {name: settings[name] for name in known if name in settings}
    variant = Variant(
        ",".join(written), changed, {name: own[name] for name in own if name in changed}
    )
    if variant["latent"] and variant["model"] != "pcfg":
        raise UsageError(f"latent splits cannot be added to the {variant['model']} model")
    if variant["latent"] > MOST_CYCLES:
        raise UsageError(
            f"latent= takes at most {MOST_CYCLES}: a cycle needs up to 8 times the memory"
        )
    for name in changed:
        if known[name].kind not in ("", variant.kind):
            raise UsageError(
                f"'{name}' is a part of the {known[name].kind} model, which '{variant.name}' is not"
            )
    return variant


def spelled_out(text: str, own: OwnItems = NO_ITEMS) -> list[str]:
    """The items that take effect, without presets, in the order in which they were written."""
    known = {**ITEMS, **own}
    written = _written_settings(parse_variant(text, own).name.split(","), known)
    defaults = kind_defaults(written)
    return [
        item_text(name, setting)
        for name, setting in written.items()
        if setting != defaults.get(name, known[name].default)
    ]


def kind_defaults(settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """Where the kind of model that these settings choose has other defaults than a PCFG."""
    return {"h": 0, "binarize": "head"} if settings.get("latent") else {}


def _written_settings(written: list[str], known: OwnItems) -> dict[str, Setting]:
    settings: dict[str, Setting] = {}
    for item in written:
        _apply(item, known, settings)
    return settings


def _settings(written: list[str], known: OwnItems) -> dict[str, Setting]:
    settings = _written_settings(written, known)
    settings = kind_defaults(settings) | settings
    return {name: value for name, value in settings.items() if value != known[name].default}


def _apply(text: str, known: OwnItems, settings: dict[str, Setting]) -> None:
    name, equals, value = text.partition("=")
    if name in PRESETS and not equals:
        for item in PRESETS[name].items.split(","):
            _apply(item, known, settings)
    elif name in known:
        settings[name] = _setting(known[name], value if equals else None)
    elif name.startswith("no-") and name[3:] in known and not equals:
        settings[name[3:]] = False if known[name[3:]].values is None else known[name[3:]].default
    elif name in PRESETS or name.removeprefix("no-") in known:
        raise UsageError(f"'{name}' takes no value, but was given '{value}'")
    else:
        names = [*known, *PRESETS, *(f"no-{item}" for item in known if name.startswith("no"))]
        hint = suggestion(name, names)
        raise UsageError(f"unknown variant item '{name}'.{hint} `workbench variants` lists them.")


def _setting(item: Item, value: str | None) -> Setting:
    if item.values is None:
        if value is not None:
            raise UsageError(f"'{item.name}' takes no value; no-{item.name} turns it off")
        return True
    setting = item.values.parse(value or "")
    if setting is None:
        given = f", not '{value}'" if value else ""
        commas = "; items are separated by commas" if " " in (value or "") else ""
        raise UsageError(f"'{item.name}=' takes {item.values.explain()}{given}{commas}")
    return setting


def describe_items(own: OwnItems = NO_ITEMS) -> list[dict[str, str]]:
    orders_first = sorted(
        [*ITEMS.values(), *own.values()],
        key=lambda item: item.name not in ("v", "h", "binarize", "v-min", "h-min"),
    )
    rows = [(item.name, item.usage, item.description) for item in orders_first]
    rows += [
        (name, name, f"Preset for {preset.items.replace(',', ', ')}. {preset.description}")
        for name, preset in PRESETS.items()
    ]
    return [dict(zip(("name", "usage", "description"), row, strict=True)) for row in rows]
