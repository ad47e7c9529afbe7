"""The folder that `ablate --out` writes. docs/experiments.md describes it."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from workbench.experiments.ablation import Ablation
from workbench.experiments.experiment import Experiment, describes, is_generated
from workbench.experiments.jobs import OutcomeStore
from workbench.files import Content, remove_partial_files
from workbench.outputs import OutputFolder
from workbench.trees import run_files
from workbench.trees.clean import clean
from workbench.trees.heads import collins_rules
from workbench.trees.run_files import EXPERIMENT, GOLD, REPORTS, RESULTS, ROW_FILE
from workbench.trees.tree import Tree, phrase_label, under_root
from workbench.trees.write import one_line


class RunFolder:
    def __init__(self, path: Path, experiment: Experiment, force: bool = False) -> None:
        self._path = path
        self._experiment = experiment
        self._earlier = run_files.read_results(path)
        self._earlier_rows = run_files.row_files(self._earlier or {})
        known = [RESULTS, GOLD, *REPORTS, *self._earlier_rows] if self._earlier else []
        if is_generated(path / EXPERIMENT):
            known.append(EXPERIMENT)
        self._files = OutputFolder(path, "part of a run", force, known, absorbed=[EXPERIMENT])

    def _experiment_file(self) -> dict[str, str]:
        """One that already says the same is left as it is, with its comments."""
        if describes(self._path / EXPERIMENT, self._experiment):
            return {}
        return {EXPERIMENT: self._experiment.to_toml()}

    def claim(self, row_names: Sequence[str]) -> OutcomeStore:
        """Check that the results can be written, and give the place for finished jobs."""
        experiment_file = self._experiment_file()
        rows = [name for files in _row_files(row_names) for name in files.values()]
        self._files.claim([*experiment_file, RESULTS, GOLD, *REPORTS, *rows])
        if not self._earlier:  # or it would stand beside the results of another experiment
            self._files.write(experiment_file)
        remove_partial_files(self._path / "work")
        return OutcomeStore(self._path / "work")

    def write(self, ablation: Ablation, reports: Mapping[str, str]) -> None:
        comparison = ablation.comparison
        files: dict[str, Content] = {GOLD: _tree_lines(comparison.scorer.trees)}
        rows = []
        row_files = _row_files([system.name for system in comparison.systems])
        for system, result, names in zip(
            comparison.systems, comparison.results, row_files, strict=True
        ):
            score = system.score
            files[names["parses"]] = _tree_lines(score.trees)
            files[names["counts"]] = score.rows.to_csv(index=False, lineterminator="\n")
            rows.append({**result, **names, "merges": dict(score.merges)})
        summary = {
            "format": run_files.FORMAT,
            "format_version": run_files.FORMAT_VERSION,
            **ablation.to_json(),
            "results": rows,
            "conventions": _conventions(ablation),
        }
        files |= reports
        files |= self._experiment_file()
        files[RESULTS] = json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n"
        outdated = {*self._earlier_rows, *filter(ROW_FILE.fullmatch, self._files.recorded)}
        self._files.write(files, outdated)


def _row_files(names: Sequence[str]) -> list[dict[str, str]]:
    """Names that any file system takes, and that sort in the table's order."""
    digits = max(2, len(str(len(names))))
    stems = [
        f"{number:0{digits}}-{re.sub(r'[^A-Za-z0-9=.-]+', '_', name)[:80]}"
        for number, name in enumerate(names, 1)
    ]
    return [{"parses": f"parses/{stem}.mrg", "counts": f"counts/{stem}.csv"} for stem in stems]


def _tree_lines(trees: Iterable[Tree]) -> Iterable[str]:
    return (one_line(clean(under_root(tree))) + "\n" for tree in trees)


def _conventions(ablation: Ablation) -> dict[str, Any]:
    """What `run_files.run_conventions` reads back."""
    scorer = ablation.comparison.scorer
    all_trees = [scorer.trees, *(system.score.trees for system in ablation.comparison.systems)]
    labels = {
        node.label.category
        for trees in all_trees
        for tree in trees
        for node in tree.nodes()
        if node.children
    }
    head_rules = ablation.settings.heads.text
    return {
        "punctuation": sorted(scorer.corpus.punctuation),
        "whole_labels": sorted(label for label in labels if phrase_label(label).suffix),
        "head_rules": None if head_rules == collins_rules().text else head_rules,
        "sentence_numbers": scorer.numbers,
    }
