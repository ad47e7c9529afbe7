"""A run folder as `errors`, `compare` and `explain` take it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from workbench.corpora.paths import missing
from workbench.corpora.run_files import (
    EXPERIMENT,
    RESULTS,
    ROW_FILE,
    RUN_DAMAGE,
    gold_name,
    read_results,
    row_files,
    run_conventions,
)
from workbench.inputs import note_file
from workbench.outputs import was_changed
from workbench.problems import UsageError, WorkbenchError, listed, notice
from workbench.tasks.comparison import merit
from workbench.variants.strings import all_options, parse_variant

_DETAILS = {
    **dict.fromkeys(["symbols", "rules"], int),
    **dict.fromkeys(["training_seconds", "sentences_per_second", "words_per_second"], float),
}


class RunRow(NamedTuple):
    number: int
    name: str
    variant: str  # in its canonical form
    parses: Path
    models: list[Path]  # one for each fold, if the run kept them
    details: Mapping[str, Any]  # its sizes and times


def _is_variant(text: str, canonical: str) -> bool:
    """Any items of the user's own are known here only by their names."""
    if "&" in text or "&" in canonical:
        members, stored = text.split("&"), canonical.split(" & ")
        return len(members) == len(stored) and all(map(_is_variant, members, stored))
    items = [item.strip() for item in text.split(",")]
    of_row = set(canonical.split(","))
    own = {item for item in items if item in of_row and item.split("=")[0] not in all_options()}
    try:
        built_in = parse_variant(",".join(item for item in items if item not in own) or "plain")
    except WorkbenchError:
        return False
    return of_row == own.union(built_in.canonical.split(","))


class FinishedRun:
    def __init__(self, folder: Path) -> None:
        results = read_results(folder)
        if results is None:
            if not folder.exists():
                raise missing(folder)
            raise UsageError(
                f"{folder} is not the folder of a finished run, so a second path is needed"
            )
        self.folder = folder
        self.gold = folder / gold_name(results)
        run_conventions(self.gold)  # refuses a newer or a damaged run
        for name in (RESULTS, EXPERIMENT, *row_files(results)):
            note_file(folder / name)
        with self._naming_damage():
            records = results["results"]
            self.rows = [self._row(number, record) for number, record in enumerate(records, 1)]
            self._merits = list(map(merit, records))
            self.has_dependencies = "uas" in records[0]
            self.has_functions = "functions_f1" in records[0]
            self.has_empty = "empty_f1" in records[0]
            self.gold_tags = bool(results["gold_tags"])
            self.from_text = bool(results.get("from_text"))
            self.exact = bool(results.get("exact_search"))
            folds = results.get("conventions", {}).get("folds") or []
            self.folds = [[int(position) for position in fold] for fold in folds]

    @contextmanager
    def _naming_damage(self) -> Iterator[None]:
        try:
            yield
        except RUN_DAMAGE as error:
            raise WorkbenchError(f"{self.folder}: the run is damaged ({error})") from error

    def _row(self, number: int, record: Mapping[str, Any]) -> RunRow:
        names = [record["parses"], *record.get("models", [])]
        if not all(map(ROW_FILE.fullmatch, names)):
            raise ValueError("a row names a file outside the run")
        parses, *models = (self.folder / name for name in names)
        details = {
            key: record[key] and kind(record[key])
            for key, kind in _DETAILS.items()
            if key in record
        }
        return RunRow(
            number, str(record["name"]), str(record.get("variant", "")), parses, models, details
        )

    def row(self, wanted: str | None, among: Sequence[RunRow] = ()) -> RunRow:
        """A row is chosen by its name, number or variant. The default is the best."""
        if not wanted:
            best = max(among or self.rows, key=lambda row: self._merits[row.number - 1])
            if len(self.rows) > 1:
                notice(f"this is the run's best row, {best.name}; --row chooses another")
            return best
        for row in self.rows:
            if wanted in (row.name, row.name.removeprefix("+ ")):
                return row
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.rows):
            return self.rows[int(wanted) - 1]
        if same := [row for row in self.rows if _is_variant(wanted, row.variant)]:
            return same[0]
        known = listed([f"{row.number} ({row.name})" for row in self.rows], 30)
        raise UsageError(f"{self.folder} has no row '{wanted}'; it has {known}")

    def models_of(self, row: RunRow) -> list[Path]:
        if not row.models or not all(path.is_file() for path in row.models):
            raise WorkbenchError(
                f"{self.folder} has no models; `workbench ablate --config "
                f"{self.folder / EXPERIMENT} --out {self.folder}` adds them"
            )
        for path in row.models:
            if was_changed(self.folder, path.relative_to(self.folder).as_posix()):
                raise WorkbenchError(f"{path} is no longer the model of the row {row.name}")
        return row.models
