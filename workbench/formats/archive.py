"""What a model stores: JSON values, arrays, and the archives of the models that it holds.

On disk that is a folder of a zip file, with values.json, a .npy file for each array, a network's
.safetensors, and a subfolder for each member. Reading one runs no code.
"""

import io
import json
import math
import zipfile
import zlib
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    from numpy.typing import NDArray

ZIP_MAGIC = b"PK\x03\x04"

# What reading raises for a file that is no sound zip, and for content that fails its checks.
ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)
CONTENT_DAMAGE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    OverflowError,
    RecursionError,
    SyntaxError,  # of an array's header
)
_VALUES = "values.json"
_LARGE = 1 << 22  # bytes; larger arrays are weights, which hardly compress
_TIMELESS = (1980, 1, 1, 0, 0, 0)  # so that the same model gives the same bytes


class Archive:
    def __init__(self) -> None:
        self.values: dict[str, Any] = {}
        self.arrays: dict[str, NDArray[Any]] = {}
        self.tensors: dict[str, bytes] = {}  # each in the safetensors format
        self.members: dict[str, Archive] = {}

    def member(self, name: str) -> "Archive":
        return self.members.setdefault(name, Archive())


def zipped(archive: Archive, manifest: dict[str, Any]) -> bytes:
    """The manifest comes first and is not compressed, so a file's first bytes say what it is."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as file:
        text = json.dumps(manifest, ensure_ascii=False, indent=1)
        file.writestr(zipfile.ZipInfo("manifest.json", _TIMELESS), text)
        _write(archive, file, "model/")
    return stream.getvalue()


def _write(archive: Archive, file: zipfile.ZipFile, folder: str) -> None:
    import numpy as np

    text = json.dumps(archive.values, ensure_ascii=False, separators=(",", ":"))
    file.writestr(zipfile.ZipInfo(folder + _VALUES, _TIMELESS), text, zipfile.ZIP_DEFLATED, 1)
    for name, array in archive.arrays.items():
        entry = zipfile.ZipInfo(f"{folder}{name}.npy", _TIMELESS)
        entry.file_size = array.nbytes
        if array.nbytes < _LARGE or array.dtype.kind != "f":
            entry.compress_type = zipfile.ZIP_DEFLATED
            entry._compresslevel = 1  # type: ignore[attr-defined]
        with file.open(entry, "w") as stream:
            np.lib.format.write_array(stream, np.ascontiguousarray(array), (1, 0), False)
    for name, content in archive.tensors.items():
        file.writestr(zipfile.ZipInfo(f"{folder}{name}.safetensors", _TIMELESS), content)
    for name, member in archive.members.items():
        _write(member, file, f"{folder}{name}/")


def read_manifest(file: zipfile.ZipFile) -> Any:
    return json.loads(file.read("manifest.json"))


def unzipped(file: zipfile.ZipFile) -> Archive:
    top = Archive()
    for entry in file.infolist():
        *folders, name = entry.filename.split("/")
        archive = top
        for folder in folders:
            archive = archive.member(folder)
        if name == _VALUES:
            archive.values = dict(json.loads(file.read(entry)))
        elif name.endswith(".safetensors"):
            archive.tensors[name.removesuffix(".safetensors")] = file.read(entry)
        elif name.endswith(".npy"):
            with file.open(entry) as stream:
                archive.arrays[name.removesuffix(".npy")] = _read_array(stream, entry.file_size)
    return top.member("model")


def _read_array(stream: IO[bytes], size: int) -> "NDArray[Any]":
    """Its header is checked first, since a damaged one could ask for any amount of memory."""
    import numpy as np

    np.lib.format.read_magic(stream)
    shape, _, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.kind not in "biuf" or math.prod(shape) * dtype.itemsize != size - stream.tell():
        raise ValueError("an array is not plain numbers of the size that it claims")
    stream.seek(0)
    return np.lib.format.read_array(stream, allow_pickle=False)
