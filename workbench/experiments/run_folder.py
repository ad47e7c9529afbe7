"""The folder that `ablate --out` writes. docs/experiments.md describes it."""

import json
import re
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from workbench.corpora import run_files
from workbench.corpora.parts import Parts
from workbench.corpora.run_files import (
    EXPERIMENT,
    PLOTS,
    REPORTS,
    RESULTS,
    ROW_FILE,
    SLICES_FILE,
    SOURCES,
    UNCLEANED_NAMES,
)
from workbench.corpora.run_sources import is_cleaned, source_lines, uncleaned_bytes
from workbench.experiments.ablation import Ablation
from workbench.experiments.experiment import Experiment
from workbench.experiments.experiment_file import describes, experiment_text, is_generated
from workbench.experiments.jobs import Training
from workbench.experiments.run_trees import TreeWriter
from workbench.experiments.work_store import WorkStore
from workbench.files import Content, remove_partial_files
from workbench.models.training_inputs import key_of
from workbench.outputs import OutputFolder
from workbench.problems import WorkbenchError, notice
from workbench.source_code import digest_with_data
from workbench.trees.heads import default_head_rules
from workbench.variants.variant import Variant

_WRITER = "workbench.api.ablate"  # it imports all the code that makes a run's files


class _RowFiles(NamedTuple):
    parses: str
    counts: str
    models: list[str]  # one for each fold


class RunFolder:
    def __init__(self, path: Path, experiment: Experiment, force: bool, keeps_models: bool) -> None:
        self._path = path
        self._experiment = experiment
        self.store = WorkStore(path / "work", keeps_models)
        self._earlier = run_files.read_results(path)
        self._earlier_rows = run_files.row_files(self._earlier or {})
        self._earlier_gold = [run_files.gold_name(self._earlier)] if self._earlier else []
        known = (
            [RESULTS, *self._earlier_gold, *REPORTS, *self._earlier_rows] if self._earlier else []
        )
        if is_generated(path / EXPERIMENT):
            known.append(EXPERIMENT)
        self._files = OutputFolder(path, "part of a run", force, known, absorbed=[EXPERIMENT])

    def _experiment_file(self) -> dict[str, str]:
        """A file that already says the same is left as it is, with its comments."""
        if describes(self._path / EXPERIMENT, self._experiment):
            return {}
        return {EXPERIMENT: experiment_text(self._experiment)}

    def claim(self, variants: Sequence[Variant], parts: Parts) -> None:
        """Check that the results can be written."""
        experiment_file = self._experiment_file()
        names = [*experiment_file, RESULTS, _gold_name(parts), SOURCES, *REPORTS]
        repeats = parts.folds or self._experiment.seeds > 1 or self._experiment.learning_curve
        if len(variants) > 1 or repeats or self._experiment.grid:
            names += PLOTS
        for row in self._row_files(variants, len(parts.folds)):
            names += [row.parses, row.counts, *row.models]
        names += self._uncleaned_name(parts)
        names += [SLICES_FILE] if self._experiment.by else []
        self._files.claim(names)
        if not self._earlier:  # or it would stand beside the results of another experiment
            self._files.write(experiment_file)
        remove_partial_files(self._path / "work")

    def write(self, ablation: Ablation, reports: Callable[[], Mapping[str, str | bytes]]) -> None:
        """If the folder already has just these results, it is left as it is."""
        comparison = ablation.comparison
        scorer = comparison.scorer
        gold = _gold_name(ablation.parts)
        writer = TreeWriter(scorer, [system.score.trees for system in comparison.systems])
        files: dict[str, Content] = {gold: writer.gold_text()}
        sources = files[SOURCES] = "".join(source_lines(scorer.corpus, scorer.chosen))
        uncleaned = {
            name: uncleaned_bytes(scorer.trees) for name in self._uncleaned_name(ablation.parts)
        }
        files |= uncleaned
        rows = []
        for index, names in enumerate(self._row_files(ablation.variants, len(ablation.folds))):
            score = comparison.systems[index].score
            files[names.parses] = writer.parses_text(score, ablation.variants[index].structure)
            files[names.counts] = score.rows.to_csv(index=False, lineterminator="\n")
            for name, training in zip(names.models, ablation.trainings[index], strict=False):
                files[name] = self._kept_model(training)
            rows.append(
                {**comparison.results[index], **names._asdict(), "merges": dict(score.merges)}
            )
        summary = {
            "format": run_files.FORMAT,
            "format_version": run_files.FORMAT_VERSION,
            **ablation.to_json(),
            "gold": gold,
            "results": rows,
            "conventions": _conventions(ablation) | writer.conventions,
        }
        results = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        key = key_of(
            [
                [results, sources, experiment_text(self._experiment)],
                [zlib.crc32(content) for content in uncleaned.values()],
                [training.key for by_fold in ablation.trainings for training in by_fold],
                digest_with_data(_WRITER),
            ]
        )
        if self.store.written_key() == key and self._files.is_intact():
            return
        files |= reports()
        files |= self._experiment_file()
        files[RESULTS] = results
        outdated = {*PLOTS, SLICES_FILE, *UNCLEANED_NAMES, *self._earlier_gold, *self._earlier_rows}
        outdated.update(filter(ROW_FILE.fullmatch, self._files.recorded))
        self.store.save_written_key("")
        self._files.write(files, outdated)
        self.store.save_written_key(key)
        if not self.store.keeps_models and self.store.remove_models():
            notice(f"{self._path}: removed the models of the earlier run, as --no-models asks")

    def _uncleaned_name(self, parts: Parts) -> list[str]:
        """There is none for trees that are not cleaned."""
        with_models, without = UNCLEANED_NAMES
        name = with_models if self.store.keeps_models else without
        return [name] if is_cleaned(_gold_name(parts)) else []

    def _kept_model(self, training: Training) -> Iterator[bytes]:
        """Read only when it is written, so that one model is in memory at a time."""
        saved = self.store.model(training)
        if saved is None:
            raise WorkbenchError(f"{self._path / 'work'}: a model has gone; run the command again")
        yield saved.content

    def _row_files(self, variants: Sequence[Variant], folds: int) -> list[_RowFiles]:
        """Names that any file system takes, and that sort in the table's order."""
        digits = max(2, len(str(len(variants))))
        endings = [f".fold-{fold}" for fold in range(1, folds + 1)] if folds > 1 else [""]
        rows = []
        for number, variant in enumerate(variants, 1):
            stem = f"{number:0{digits}}-{re.sub(r'[^A-Za-z0-9=.-]+', '_', variant.name)[:80]}"
            parses = f"parses/{stem}.{variant.structure.ending}"
            models = [f"models/{stem}{ending}.model" for ending in endings]
            kept = models if self.store.keeps_models else []
            rows.append(_RowFiles(parses, f"counts/{stem}.csv", kept))
        return rows


def _gold_name(parts: Parts) -> str:
    return f"gold.{parts.test.structure.ending}"


def _conventions(ablation: Ablation) -> dict[str, Any]:
    """What `run_files.run_conventions` reads back."""
    scorer = ablation.comparison.scorer
    heads = ablation.trainings[0][0].data.heads.text
    return {
        **scorer.conventions,
        "head_rules": heads if heads != default_head_rules().text else None,
        "classes": scorer.corpus.classes,
        "sentence_numbers": scorer.numbers,
        "folds": ablation.folds if len(ablation.folds) > 1 else None,
    }
