import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from workbench.api.options import NOT_FOR_REWRITING, RewriteOptions
from workbench.cli import common
from workbench.cli.flags import with_flags
from workbench.records import checked


@with_flags(RewriteOptions, but=NOT_FOR_REWRITING)
def run(
    script: Annotated[str, Argument(metavar="SCRIPT", help="A file of rules, as for Tsurgeon.")],
    paths: Annotated[list[str], Argument(metavar="PATH...", help="Tree files or folders.")],
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="PATH", help="Write copies: to a file, or a folder."),
    ] = None,
    as_json: common.Json = False,
    **options: Any,
) -> None:
    """Change trees by rules: show the diff, or write it."""
    from workbench.api.rewrite import rewrite_files
    from workbench.outputs import is_standard_output
    from workbench.reporting import formats, terminal

    chosen = checked(RewriteOptions, options)
    result = rewrite_files(script, paths, output, chosen)
    if output and is_standard_output(output):
        return
    if as_json:
        facts = {"rules": result.counts.records, "files": result.changed_files}
        common.emit(formats.as_json(facts | {"diff": "".join(result.diff())}))
        return
    if not output and not chosen.in_place:
        sys.stdout.writelines(result.diff())
    terminal.show(result.counts)
