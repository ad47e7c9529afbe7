"""From any PATH that users write to its corpus: files, folders, names, and TREEBANK:PART."""

from collections.abc import Iterable
from pathlib import Path

from workbench.corpora.catalog import catalog, is_name
from workbench.corpora.corpus import Corpus, joined
from workbench.corpora.read_options import DETECT_ALL, ReadOptions
from workbench.corpora.reader import read_files, read_string
from workbench.corpora.treebank import PARTS, Treebank, open_treebank
from workbench.formats.text import STANDARD_INPUT
from workbench.problems import listed, notice


def named_part(path: str | Path) -> tuple[str, str] | None:
    """The treebank and the part, for a path such as trees/:dev. A file by that name wins,
    and so does the catalog's treebank, if that is there to be read.
    """
    treebank, _, part = str(path).rpartition(":")
    if part not in PARTS or not treebank or Path(path).exists():
        return None
    if treebank != STANDARD_INPUT and not Path(treebank).exists():
        return None
    if is_name(str(path)):
        entry = catalog().get(treebank)
        if entry is None or any(map(entry.is_fetched, entry.of_split(part))):
            return None
    return treebank, part


def read_corpus(
    paths: Iterable[str | Path], options: ReadOptions = DETECT_ALL, allow_empty: bool = False
) -> Corpus:
    """The trees of all the paths, in order."""
    paths = list(paths)
    parts = list(map(named_part, paths))
    for path, part in zip(paths, parts, strict=True):
        name = str(path).partition(":")[0]
        names_catalog_part = not part and name != str(path) and is_name(str(path))
        if names_catalog_part and Path(name).exists():
            notice(
                f"{path} means the workbench's treebank of that name; for the {name} in this "
                f"folder, write ./{path}"
            )
    if not any(parts):
        return read_files(paths, options, allow_empty)
    treebanks: dict[str, Treebank] = {}
    corpora = []
    for path, part in zip(paths, parts, strict=True):
        if part is None:
            corpora.append(read_files([path], options, allow_empty))
            continue
        name, which = part
        if name not in treebanks:
            treebanks[name] = open_treebank(name, options)
        corpora.append(treebanks[name].read(which))
    return corpora[0] if len(corpora) == 1 else joined(listed(list(map(str, paths)), 3), corpora)


def is_typed_tree(source: str) -> bool:
    return source.lstrip().startswith("(") and source.count("(") + source.count(" ") > 1


def read_path_or_trees(source: str, options: ReadOptions) -> Corpus:
    """A PATH, or brackets typed in its place."""
    if is_typed_tree(source):
        return read_string(source, "the given tree", options)
    return read_corpus([source], options)
