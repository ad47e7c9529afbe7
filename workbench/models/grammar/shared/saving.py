"""Labels and transforms in a model's archive."""

from typing import Any

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import strings
from workbench.transforms.settings import Settings
from workbench.transforms.transform import Transform
from workbench.trees.heads import HeadRules
from workbench.trees.tree import Label, Mark, Partial


def label_to_json(label: Label) -> list[Any]:
    return [label.category, label.marks, label.partial]


def label_from_json(stored: Any) -> Label:
    category, marks, partial = stored
    strings([category, *(name for name, _ in marks)])
    if partial is not None:
        before, after, head = partial
        partial = Partial(tuple(strings(before)), tuple(strings(after)), strings([head])[0])
    return Label(category, "", tuple(Mark(name, tuple(strings(of))) for name, of in marks), partial)


def save_transform(transform: Transform, archive: Archive) -> None:
    archive.values.update(head_rules=transform.heads.text, learned=transform.learned)


def load_transform(settings: Settings, archive: Archive) -> Transform:
    (head_rules,) = strings([archive.values["head_rules"]])
    learned = {name: strings(values) for name, values in archive.values["learned"].items()}
    return Transform(settings, HeadRules(head_rules), learned)
