import sys
import time
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from typer import Option

from workbench.api.options import RunOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.experiments.experiment import Experiment
from workbench.problems import WorkbenchError, listed, notice

if TYPE_CHECKING:
    from workbench.api.watch import Turn
    from workbench.experiments.ablation import Ablation
    from workbench.learning.context import Progress


@with_flags(Experiment, RunOptions)
def run(
    treebank: common.Treebank = None,
    watch: Annotated[
        bool, Option("--watch", help="Run again whenever an input is saved, until Ctrl-C.")
    ] = False,
    as_json: common.Json = False,
    as_csv: common.Csv = False,
    **options: Any,
) -> None:
    """Train, parse, score and compare grammar variants."""
    from workbench.api import watch as watching
    from workbench.api.ablate import run_ablation

    screen = _Screen(as_json, as_csv)
    if watch:
        watching.watch({"treebank": treebank, **options}, screen)
        return
    with screen.progress_bar("reading") as progress:
        ablation = run_ablation({"treebank": treebank, **options}, progress)
    screen.show_results(ablation)


class _Screen(NamedTuple):
    as_json: bool
    as_csv: bool

    def progress_bar(self, stage: str) -> "AbstractContextManager[Progress]":
        from workbench.reporting import terminal

        return terminal.progress_bar(stage)

    def show_results(self, ablation: "Ablation") -> None:
        from workbench.reporting import ablations, formats, table, terminal

        comparison = ablation.comparison
        if self.as_csv:
            common.emit(formats.as_csv(comparison.slice_results or comparison.results))
        elif self.as_json:
            common.emit(formats.as_json(ablation.to_json()))
        else:
            terminal.show(*table.parts_of(ablations.ablation_tables(ablation).values()))

    def show(self, turn: "Turn") -> None:
        from workbench.reporting import edits, terminal

        is_for_people = not (self.as_json or self.as_csv)
        if is_for_people and turn.saved:
            saved = listed([path.name for path in turn.saved], 3)
            print()
            terminal.show(terminal.rule(f"{time.strftime('%H:%M:%S')}  {saved} was saved"))
        self.show_results(turn.ablation)
        sys.stdout.flush()
        if is_for_people and turn.previous:
            print()
            terminal.show(
                *list(edits.edit_tables(turn.ablation, turn.previous)) or ["No row changed."]
            )
            sys.stdout.flush()
        notice("watching: save a file to run again, or press Ctrl-C to stop")

    def show_error(self, error: WorkbenchError) -> None:
        print(f"error: {error}", file=sys.stderr)
        notice("still watching: save the file to try again")
