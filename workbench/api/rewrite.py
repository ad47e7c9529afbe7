"""The job of `rewrite`."""

import hashlib
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from workbench.api.options import RewriteOptions
from workbench.corpora.loading import named_part
from workbench.corpora.paths import tree_files
from workbench.corpora.rewriting.files import Rewriter, SourceFile
from workbench.corpora.rewriting.script import read_script
from workbench.formats.head_rules import read_head_rules
from workbench.formats.text import STANDARD_INPUT, code_page_for, display_name, read_text
from workbench.outputs import OutputFile, OutputKind, replace_with_backups
from workbench.problems import UsageError, WorkbenchError, counted, listed, notice
from workbench.reporting.diffs import counts_table, diff_lines
from workbench.reporting.table import Table
from workbench.trees.collector import collector_paused
from workbench.trees.heads import default_head_rules

_COPY = OutputKind("a rewritten treebank file")


class Rewritten(NamedTuple):
    counts: Table
    files: list[SourceFile]

    @property
    def changed_files(self) -> list[str]:
        return [file.name for file in self.files if file.changes]

    def diff(self) -> Iterator[str]:
        return (line + "\n" for file in self.files for line in diff_lines(file))


def rewrite_files(
    script: str, paths: Sequence[str], output: Path | None, options: RewriteOptions
) -> Rewritten:
    """No file is written until every rule has worked on every tree."""
    _check_paths(paths, output, options.in_place)
    rules = read_script(read_text(script), display_name(script))
    heads = read_head_rules(options.heads) or default_head_rules()
    rewriter = Rewriter.of(rules, options, heads, options.change_words)
    found = list({os.path.realpath(path): path for path in tree_files(paths)}.values())
    name = listed(list(map(display_name, paths)), 3)
    code_page = code_page_for(name, lambda: filter(Path.is_file, found))
    files = [SourceFile(path, options, code_page) for path in found]
    for file in files:
        with collector_paused():
            file.changes = list(rewriter.changes_in(file))
    if not rewriter.sentences:
        raise WorkbenchError(f"{name}: no trees found")
    contents = [file.rewritten() for file in files]
    if options.in_place:
        _replace(files, contents)
    elif output:
        _write_copies(_copies(paths, found, output), contents, options.force)
    changed = sum(len(file.changes) for file in files)
    title = f"The rules change {changed:,} of {counted(rewriter.sentences, 'tree')}"
    return Rewritten(counts_table(rewriter.counts, title), files)


def _check_paths(paths: Sequence[str], output: Path | None, in_place: bool) -> None:
    if output and in_place:
        raise UsageError("-o and --in-place cannot be used together; choose one")
    for path in paths:
        if named_part(path):
            raise UsageError(
                f"{path} may be a part of a file; name the files or folders to rewrite"
            )
        if in_place and (path == STANDARD_INPUT or not Path(path).exists()):
            raise UsageError(
                f"{display_name(path)} is no file or folder of yours; -o writes a copy"
            )


def _replace(files: Sequence[SourceFile], contents: Sequence[bytes]) -> None:
    pairs = zip(files, contents, strict=True)
    backups = replace_with_backups({f.path: (f.stored, new) for f, new in pairs if f.changes})
    if backups:
        kept = listed(list(map(str, backups)), 2)
        notice(f"rewrote {counted(len(backups), 'file')}; the old text is in {kept}")


def _copies(paths: Sequence[str], files: Sequence[Path], output: Path) -> list[Path]:
    """One file's copy is the output itself. Others keep their places under it, as a folder."""
    if len(files) == 1 and not Path(paths[0]).is_dir() and not output.is_dir():
        return [output]
    folders = [path for path in map(Path, paths) if path.is_dir()]
    holders = [*folders, *(file.parent for file in files)]
    top = os.path.commonpath([os.path.normpath(folder.absolute()) for folder in holders])
    return [output / os.path.relpath(file, top) for file in files]


def _write_copies(paths: Sequence[Path], contents: Sequence[bytes], force: bool) -> None:
    copies = [OutputFile(path, _COPY, force) for path in paths]
    for copy, content in zip(copies, contents, strict=True):
        copy.check(hashlib.sha256(content).hexdigest())
    for copy, content in zip(copies, contents, strict=True):
        copy.write(content)
