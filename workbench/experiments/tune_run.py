"""A whole run of `tune`: the loop, the files that it leaves, and the one report on unseen trees."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import count
from pathlib import Path

from workbench.experiments.ablation import Ablation, Settings, ablate
from workbench.experiments.experiment import Experiment, is_generated
from workbench.experiments.tuning import Tuned, Tuner
from workbench.models.model import Progress
from workbench.outputs import OutputFolder
from workbench.problems import UsageError, WorkbenchError
from workbench.transforms.splits import FORMAT_VERSION, as_tables
from workbench.transforms.variant import Variant
from workbench.trees.corpus import Corpus
from workbench.trees.run_files import EXPERIMENT, read_results
from workbench.trees.splits import Split

_UNITS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600}
_SPLITS = "splits.toml"
_VARIANT = "variant.txt"
_USAGE = f"# Use with: --splits {_SPLITS}"


def parse_budget(text: str) -> float:
    found = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(s|m|min|h|)", text.strip())
    if not found or not float(found[1]):
        raise UsageError(f"--budget takes a time such as 90s, 10m or 2h, not '{text}'")
    return float(found[1]) * _UNITS[found[2]]


def unused_folder() -> Path:
    """An earlier run's splits may have been edited since."""
    return next(
        path for n in count(1) if not (path := Path(f"tuned-{n}" if n > 1 else "tuned")).exists()
    )


class TunedFolder:
    """Where the variant and its splits are written, anew after every step."""

    def __init__(self, path: Path, experiment: Experiment, force: bool = False) -> None:
        self._path = path
        self._experiment = experiment
        self._force = force
        splits = path / _SPLITS
        is_tuned = splits.is_file() and splits.read_bytes().startswith(_USAGE.encode())
        known = [_SPLITS, _VARIANT] if is_tuned else []
        if is_tuned and is_generated(path / EXPERIMENT):
            known.append(EXPERIMENT)
        self._files = OutputFolder(path, "a result of tune", force, known)

    def claim(self) -> None:
        if read_results(self._path) and not self._force:
            raise WorkbenchError(
                f"{self._path / EXPERIMENT} belongs to a run of ablate, and would be lost; "
                "name another output, or replace it with --force"
            )
        self._files.claim([_SPLITS, _VARIANT, EXPERIMENT])

    def write(self, tuned: Tuned) -> None:
        name = tuned.variant.name
        lines = [
            f"{_USAGE} --variant '{name}'",
            "#",
            "# F1 on held-out training trees, gain, step:",
        ]
        lines += [f"#   {step.f1:6.2f} {step.gain:+6.2f}  {step.change}" for step in tuned.steps]
        lines.append(f"version = {FORMAT_VERSION}\n")
        variants = tuned.steps[0].change, name
        repeat = replace(self._experiment, variants=variants, own={}, splits=(_SPLITS,))
        files = {
            _SPLITS: "\n".join(lines) + as_tables(tuned.own.values()),
            _VARIANT: name + "\n",
            EXPERIMENT: repeat.to_toml(),
        }
        self._files.write(files)


def tune(
    split: Split,
    start: Variant,
    settings: Settings,
    english: bool,
    seconds: float,
    on_step: Callable[[Tuned], None],
    progress: Progress,
) -> tuple[Tuner, Ablation]:
    """With folds, the loop also runs inside each fold, so that no tree judges its own variant."""
    rounds = len(split.folds) + 1

    def loop(train: Corpus, done: int, each_step: Callable[[Tuned], None]) -> Tuner:
        tuner = Tuner(train, start, settings, english)
        for tuned in tuner.run(
            seconds / rounds, lambda stage, share: progress(stage, (done + share) / rounds)
        ):
            each_step(tuned)
        return tuner

    tuner = loop(split.train, 0, on_step)
    of_fold = []
    for done, fold in enumerate(map(set, split.folds), 1):
        rest = split.train.subset(index for index in range(len(split.train)) if index not in fold)
        of_fold.append(loop(rest, done, lambda _: None).tuned.variant)
    progress("the final report", 0.99)
    tuned = replace(tuner.tuned.variant, name="tuned in each fold" if of_fold else "tuned")
    return tuner, ablate(split, [start, tuned], settings, of_fold={tuned.name: of_fold})
