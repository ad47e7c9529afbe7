"""The counted events of a head-driven model in its archive."""

from typing import Any

import numpy as np

from workbench.formats.archive import Archive
from workbench.formats.archive_checks import from_base_64, require, strings, table
from workbench.models.grammar.collins import features
from workbench.models.grammar.collins.events import (
    RESERVED_LABELS,
    CountedEvents,
    EventCoder,
    EventRow,
)
from workbench.models.grammar.shared.counts import upgrade_counts
from workbench.models.grammar.shared.saving import label_from_json, label_to_json
from workbench.transforms.settings import Settings
from workbench.trees.tree import ROOT


def save_events(events: CountedEvents, archive: Archive) -> None:
    coder = events.coder
    archive.values.update(
        labels=[label_to_json(label) for label in coder.labels][len(RESERVED_LABELS) :],
        words=list(coder.words)[1:],
        frames=list(coder.frames)[1:],
        longest_unary_chain=events.longest_unary_chain,
    )
    archive.arrays["events"] = events.table.astype("<i4")


def upgrade_events(parameters: Any, archive: Archive) -> None:
    for name in ("labels", "words", "frames", "longest_unary_chain"):
        archive.values[name] = parameters[name]
    numbers = from_base_64(parameters["events"], "<i4")
    archive.arrays["events"] = numbers.reshape(-1, features.FEATURES + 1)
    upgrade_counts(parameters["pruner"], archive.member("pruner"))


def load_events(settings: Settings, archive: Archive) -> CountedEvents:
    stored = archive.values
    labels = [label_from_json(label) for label in stored["labels"]]
    frames = [tuple(strings(frame)) for frame in stored["frames"]]
    coder = EventCoder(settings, labels, strings(stored["words"]), frames)
    coder.close()
    for vocabulary in (coder.labels, coder.words, coder.frames):
        is_distinct = list(vocabulary.values()) == list(range(len(vocabulary)))
        require(is_distinct, "something is listed twice")
    limits = EventRow(
        kind=5,
        side=3,
        parent=len(coder.labels),
        head=len(coder.labels),
        tag=len(coder.labels),
        word=len(coder.words),
        previous=len(coder.labels),
        neighbour=len(coder.labels),
        verb=2,
        frame=len(coder.frames),
        child=max(len(coder.labels), len(coder.frames)),
        complement=2,
        child_tag=len(coder.labels),
        child_word=len(coder.words),
    )
    rows = table(archive.arrays["events"], *((0, limit) for limit in limits), (1, 1 << 31))
    is_frame = rows[:, features.KIND] == features.SUBCAT
    child_limits = np.where(is_frame, len(coder.frames), len(coder.labels))
    require((rows[:, features.CHILD] < child_limits).all(), "a bad event")
    require(ROOT in coder.labels and rows[:, features.CHILD_WORD].any(), "no events")
    chain = stored["longest_unary_chain"]
    require(type(chain) is int and 1 <= chain <= 2001, "a bad length of chain")
    return CountedEvents(coder, rows, chain)
