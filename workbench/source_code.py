"""Digests of the product's own code, so that nothing made by other code is served from a cache."""

import hashlib
import re
from functools import cache
from pathlib import Path

_INSTALL_FOLDER = Path(__file__).parent.parent
_IMPORT = re.compile(rb"^\s*from (workbench[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_DATA_FILES = ("*.toml", "*.heads", "page/*")


def _read(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


@cache
def _source(module: str) -> bytes | None:
    """None for a name that is not a module's."""
    stem = _INSTALL_FOLDER.joinpath(*module.split("."))
    for path in (stem.with_suffix(".py"), stem / "__init__.py"):
        if path.is_file():
            return _read(path)
    return None


@cache
def _imported_by(module: str) -> frozenset[str]:
    names = set()
    for package, members in _IMPORT.findall(_source(module) or b""):
        names.add(package.decode())
        for member in re.findall(r"\b[a-z]\w*", members.decode()):
            names.add(f"{package.decode()}.{member}")
    return frozenset(name for name in names if _source(name) is not None)


def dependencies(*modules: str) -> set[str]:
    """The modules, and all of the product's that they import, directly or not."""
    found = set(modules)
    pending = list(modules)
    while pending:
        new = _imported_by(pending.pop()) - found
        found |= new
        pending += new
    return found


@cache
def source_digest(*modules: str) -> str:
    """Changes with any edit to the modules or to what they import."""
    digest = hashlib.sha256()
    for module in sorted(dependencies(*modules)):
        digest.update(module.encode() + b"\0" + (_source(module) or b"") + b"\0")
    return digest.hexdigest()[:16]


@cache
def digest_with_data(*modules: str) -> str:
    """Also changes with the files beside those modules, such as templates and head rules."""
    digest = hashlib.sha256(source_digest(*modules).encode())
    folders = {module.rpartition(".")[0] for module in dependencies(*modules)} - {""}
    for folder in sorted(folders):
        for pattern in _DATA_FILES:
            for path in sorted(_INSTALL_FOLDER.joinpath(*folder.split(".")).glob(pattern)):
                digest.update(path.name.encode() + b"\0" + _read(path) + b"\0")
    return digest.hexdigest()[:16]
