from typing import Annotated

from typer import Argument, Option


def run(
    treebank: Annotated[
        str | None,
        Argument(metavar="[NAME]", help="craft or gum, or a part such as craft:dev; none lists."),
    ] = None,
    mirror: Annotated[
        str | None,
        Option(
            metavar="URL", help="A copy of the source repository, with the same paths below it."
        ),
    ] = None,
) -> None:
    """Download a treebank into the cache."""
    from workbench.corpora.catalog import catalog, entry_named
    from workbench.corpora.fetch import fetch
    from workbench.files import cache_folder
    from workbench.problems import counted, notice
    from workbench.reporting import terminal

    if treebank is None:
        terminal.show(*(f"{entry.name}: {entry.title}" for entry in catalog().values()))
        return
    name, _, split = treebank.partition(":")
    entry = entry_named(name)
    terminal.show(f"{entry.title}\nCredit: {entry.credit}\nLicence: {entry.licence}")
    with terminal.progress_bar("checking") as progress:
        downloaded = fetch(entry, split or None, mirror, progress)
    present = len(entry.of_split(split or None)) - downloaded
    notice(
        f"fetched {counted(downloaded, 'file')}; {present} were in {cache_folder() / name} already"
    )
