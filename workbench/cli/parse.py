import sys
from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from workbench.api.options import ParseOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.problems import UsageError
from workbench.records import checked

if TYPE_CHECKING:
    from workbench.models.trained import TrainedModel
    from workbench.reporting.parses import ParseLayout


class Form(StrEnum):
    trees = "trees"
    indented = "indented"
    treebank = "treebank"
    discbracket = "discbracket"
    export = "export"


@with_flags(ParseOptions)
def run(
    model: common.ModelPath,
    file: Annotated[
        str, Argument(metavar="[FILE]", help="Sentences, one a line; - is standard input.")
    ] = "-",
    count: Annotated[bool, Option("--count", help="Print the number of parses.")] = False,
    every: Annotated[
        bool, Option("--all", help="Print every parse, and then a blank line.")
    ] = False,
    as_json: Annotated[
        bool,
        Option("--json", help="Print a JSON object a line, with probabilities and confidences."),
    ] = False,
    probabilities: Annotated[
        bool, Option("--probabilities", help="Put each tree's probability after it, as a comment.")
    ] = False,
    to: Annotated[
        Form | None,
        Option(
            help="One tree to a line, indented, as the model's treebank has it, or a format for "
            "phrases with gaps.  [default: trees, or discbracket if the treebank has gaps]"
        ),
    ] = None,
    ids: Annotated[bool, Option("--ids", help="Give each tree an identifier.")] = False,
    id_name: Annotated[
        str, Option(metavar="NAME", help="Give identifiers with this name, and not the file's.")
    ] = "",
    first_id: Annotated[
        int | None, Option(metavar="N", min=0, help="Give identifiers, numbered from this one.")
    ] = None,
    output: common.Output = None,
    force: common.Force = False,
    **options: Any,
) -> None:
    """Parse sentences, in order: one tree a line, or CoNLL-U."""
    from workbench.api.parse import house_style_of, label_text_of, leaf_form_of
    from workbench.models.model_file import load_model
    from workbench.reporting.parses import ParseLayout
    from workbench.tasks.registry import task_of

    parsing = checked(ParseOptions, options)
    is_indented = to == Form.indented
    names_ids = bool(id_name) or first_id is not None
    with_ids = ids or names_ids
    _refuse_together({"--count": count, "--all": every, "--kbest": parsing.kbest})
    _refuse_together({"--count": count, "--all": every, "--decode": parsing.decode})
    _refuse_together({"--count": count, f"--to {to}": to not in (None, Form.trees)})
    _refuse_together({"--count": count, "--probabilities": probabilities})
    _refuse_together({"--count": count and not as_json, "--ids": with_ids})
    _refuse_together({"--json": as_json, f"--to {to}": to not in (None, Form.trees)})
    trained = load_model(model)
    task = task_of(trained.variant.structure)
    given = {
        "--to indented": is_indented,
        "--to discbracket": to == Form.discbracket,
        "--to export": to == Form.export,
        "--ids": ids and not names_ids,
        "--probabilities": probabilities,
    }
    if refused := [flag for flag in task.refused_flags if given[flag]]:
        raise UsageError(
            f"a parser of {task.structure.name} writes .{task.structure.ending} files, so it "
            f"cannot take {refused[0]}"
        )
    has_gaps = trained.style is not None and trained.style.has_gaps
    layout = ParseLayout(
        is_joined=to == Form.discbracket or (has_gaps and to != Form.trees),
        as_export=to == Form.export,
        as_json=as_json,
        as_list=bool(parsing.kbest),
        is_indented=is_indented,
        with_ids=with_ids,
        with_probabilities=probabilities,
        label_text=label_text_of(trained),
        leaf_form=leaf_form_of(trained),
        style=house_style_of(trained) if to == Form.treebank else None,
        id_name=id_name,
        first_id=first_id,
    )
    if count or every:
        lines = _all_parses(trained, file, parsing, layout, only_count=count)
    else:
        shows_progress = file != "-" and (output is not None or not sys.stdout.isatty())
        lines = _best_parses(trained, file, parsing, layout, shows_progress)
    common.emit_lines(output, lines, "a file of parses", force)


def _refuse_together(flags: Mapping[str, object]) -> None:
    given = [flag for flag, value in flags.items() if value]
    if len(given) > 1:
        raise UsageError(f"{given[0]} and {given[1]} cannot be used together; choose one")


def _all_parses(
    trained: "TrainedModel",
    file: str,
    options: ParseOptions,
    layout: "ParseLayout",
    only_count: bool,
) -> Iterator[str]:
    from workbench.api.parse import entries_of, lister_of
    from workbench.problems import notice
    from workbench.reporting.parses import all_parses_lines, count_line

    entries = entries_of(trained, file, options)
    lister = lister_of(trained, options)
    if layout.with_probabilities and not lister.is_weighted:
        notice("this grammar has no probabilities")
    for entry in entries:
        if only_count:
            yield count_line(entry, lister.count(entry.place, entry.sentence), layout)
        else:
            yield from all_parses_lines(entry, lister.all(entry.place, entry.sentence), layout)


def _best_parses(
    trained: "TrainedModel",
    file: str,
    options: ParseOptions,
    layout: "ParseLayout",
    shows_progress: bool,
) -> Iterator[str]:
    from workbench.api.parse import predictions_for
    from workbench.problems import counted, notice
    from workbench.reporting.parses import Perplexity
    from workbench.reporting.terminal import progress_bar
    from workbench.reporting.views import parse_line, view_of

    perplexity = Perplexity()
    view = view_of(trained.variant.structure)
    lacking = 0
    with progress_bar("parsing", wanted=shows_progress) as progress:
        for entry, prediction in predictions_for(trained, file, options, layout, progress):
            lacking += not prediction.failure and prediction.log_probability is None
            yield parse_line(view, entry, prediction, layout)
            perplexity.add(entry.sentence, prediction)
    if lacking and layout.with_probabilities:
        notice("this model or decoder gives its trees no probabilities")
    if perplexity.sentences and layout.as_json:
        notice(
            f"perplexity {perplexity.value:.2f}, over {counted(perplexity.sentences, 'sentence')}"
        )
