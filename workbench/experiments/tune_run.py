"""A whole run of `tune`: the loop, the files that it leaves, and the one report on unseen trees."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from workbench.corpora.corpus import Corpus
from workbench.corpora.parts import Parts
from workbench.corpora.run_files import EXPERIMENT, read_results
from workbench.experiments.ablation import Ablation, ablate
from workbench.experiments.experiment import Experiment
from workbench.experiments.experiment_file import experiment_text, is_generated
from workbench.experiments.running import Resources
from workbench.experiments.tuning import Tuned, Tuner
from workbench.formats.toml_files import read_toml
from workbench.outputs import OutputFolder
from workbench.problems import UsageError, WorkbenchError
from workbench.transforms.options import Option
from workbench.transforms.splits_file import FORMAT_VERSION, Restrictions, add_splits, as_tables
from workbench.variants.variant import Variant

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


def _is_as_tune_writes_it(path: Path) -> bool:
    """Its first line names a variant, and it has that variant's splits and nothing else."""
    try:
        text = path.read_text("utf-8")
        usage = re.match(f"{_USAGE} --variant '(.*)'\n(?:#.*\n)*", text)
        own: dict[str, Option] = {}
        add_splits(read_toml(text, str(path), FORMAT_VERSION), text, str(path), own, Restrictions())
    except (OSError, ValueError):
        return False
    if usage is None or not own.keys() <= set(usage[1].split(",")):
        return False
    return text[usage.end() :] == f"version = {FORMAT_VERSION}\n" + as_tables(own.values())


class TunedFolder:
    """Where the variant and its splits are written, anew after every step."""

    def __init__(self, path: Path, experiment: Experiment, force: bool = False) -> None:
        self._path = path
        self._experiment = experiment
        self._force = force
        is_tuned = _is_as_tune_writes_it(path / _SPLITS)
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
            f"# {tuned.metric.name} on held-out training trees, gain, step:",
        ]
        lines += [f"#   {step.score:6.2f} {step.gain:+6.2f}  {step.change}" for step in tuned.steps]
        lines.append(f"version = {FORMAT_VERSION}\n")
        variants = tuned.steps[0].change, name
        repeat = replace(self._experiment, variants=variants, own={}, splits=(_SPLITS,))
        files = {
            _SPLITS: "\n".join(lines) + as_tables(tuned.variant.own.values()),
            _VARIANT: name + "\n",
            EXPERIMENT: experiment_text(repeat),
        }
        self._files.write(files)


@dataclass(frozen=True)
class Tuning:
    """What a whole run of `tune` goes by."""

    experiment: Experiment
    parts: Parts
    start: Variant
    english: bool
    resources: Resources

    def tuner(self, trees: Corpus) -> Tuner:
        return Tuner(trees, self.start, self.experiment, self.english, self.resources.jobs)

    def run(self, seconds: float, on_step: Callable[[Tuned], None]) -> tuple[Tuner, Ablation]:
        """With folds, the loop also runs inside each, so that no tree judges its own variant."""
        train = self.parts.train
        tuner = self.tuner(train)
        for tuned in self._loop(tuner, 0, seconds):
            on_step(tuned)
        by_fold = []
        for done, fold in enumerate(self.parts.folds, 1):
            *_, last = self._loop(self.tuner(train.without(fold)), done, seconds)
            by_fold.append(last.variant)
        self.resources.progress("the final report", 0.99)
        result = tuner.tuned.variant.named("tuned in each fold" if by_fold else "tuned")
        quietly = Resources(self.resources.jobs)
        return tuner, ablate(self.experiment, self.parts, [self.start, result], quietly, by_fold)

    def _loop(self, tuner: Tuner, done: int, seconds: float) -> Iterator[Tuned]:
        loops = len(self.parts.folds) + 1
        progress = self.resources.progress
        return tuner.run(
            seconds / loops, lambda stage, share: progress(stage, (done + share) / loops)
        )
