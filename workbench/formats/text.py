"""The one place where users' bytes become text: compression, encodings and line ends."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from workbench.formats.code_pages import CodePage
from workbench.inputs import note_file
from workbench.problems import UsageError, WorkbenchError

STANDARD_INPUT = "-"
BYTE_ORDER_MARK = "\ufeff"

_PEEK = 1 << 16
_PIECE = 1 << 20
_LARGE = 1 << 20  # bytes, perhaps compressed
_GZIP_MAGIC = b"\x1f\x8b"
_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_TOKEN = re.compile(r"[^ \t\n\r\f\v]+")


class Place(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"


def split_tokens(line: str) -> list[str]:
    """Split on ASCII white space only: real words contain Unicode spaces."""
    return _TOKEN.findall(line)


def display_name(path: str | Path) -> str:
    return "standard input" if str(path) == STANDARD_INPUT else str(path)


def _note_input(path: str | Path) -> None:
    with suppress(OSError, ValueError):  # standard input may have no descriptor
        note_file(sys.stdin.fileno() if str(path) == STANDARD_INPUT else Path(path))


def read_bytes(path: str | Path) -> bytes:
    _note_input(path)
    try:
        return sys.stdin.buffer.read() if str(path) == STANDARD_INPUT else Path(path).read_bytes()
    except OSError as error:
        raise WorkbenchError(f"{path}: cannot read: {error.strerror}") from error


def read_uncompressed(path: str | Path) -> bytes:
    return uncompressed(read_bytes(path), display_name(path))


def uncompressed(data: bytes, name: str) -> bytes:
    return _gunzip(data, name) if data.startswith(_GZIP_MAGIC) else data


def read_text(
    path: str | Path, encoding: str | None = None, code_page: CodePage | None = None
) -> str:
    return decode(read_bytes(path), display_name(path), encoding, code_page=code_page)


def read_running_text(path: str | Path, encoding: str | None = None) -> str:
    """For offsets to count in. Of the byte-order marks, only the file's first is taken out."""
    text = decode(read_bytes(path), display_name(path), encoding, keeps_marks=True)
    return text.removeprefix(BYTE_ORDER_MARK)


def read_pieces(
    path: Path, encoding: str | None = None, code_page: CodePage | None = None
) -> Iterator[str]:
    """The text that `read_text` gives, some whole lines at a time if the file is large."""
    return map(without_marks, _pieces_with_marks(path, encoding, code_page))


def _pieces_with_marks(
    path: Path, encoding: str | None, code_page: CodePage | None = None
) -> Iterator[str]:
    name = display_name(path)
    is_file = str(path) != STANDARD_INPUT and path.is_file()
    if is_file and path.stat().st_size < _LARGE:
        yield decode(read_bytes(path), name, encoding, code_page=code_page, keeps_marks=True)
        return

    _note_input(path)
    data = None if is_file else read_bytes(path)  # a pipe cannot be read twice
    try:
        is_sound = not any("\0" in piece for piece in _decoded_pieces(path, data, encoding))
    except (OSError, EOFError, zlib.error, UnicodeError):
        is_sound = False
    if is_sound:
        yield from _decoded_pieces(path, data, encoding)
        return
    # Guessing an encoding, or naming the line of a bad byte, takes the whole file.
    data = read_bytes(path) if data is None else data
    text = decode(data, name, encoding, code_page=code_page, keeps_marks=True)
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield text[start:end]
        start = end


def _decoded_pieces(path: Path, data: bytes | None, encoding: str | None) -> Iterator[str]:
    """Each piece ends with a whole line end, so that it can be normalized by itself."""
    with path.open("rb") if data is None else io.BytesIO(data) as raw:
        is_gzip = raw.read(2) == _GZIP_MAGIC
        raw.seek(0)
        stream = gzip.GzipFile(fileobj=raw) if is_gzip else raw
        chunk = stream.read(_PIECE)
        codec = _codec(encoding) if encoding else _unicode_encoding(chunk)
        decoder = codecs.getincrementaldecoder(codec)()
        rest = ""
        while chunk:
            lines, newline, rest = (rest + decoder.decode(chunk)).rpartition("\n")
            yield _normalized(lines + newline)
            chunk = stream.read(_PIECE)
        yield _normalized(rest + decoder.decode(b"", final=True))


def read_for_comparing(paths: Sequence[str]) -> list[str]:
    """Texts in one encoding need no decoding to be compared; only a mixture calls for a guess."""
    contents = [(read_bytes(path), display_name(path)) for path in paths]
    texts = [decode(*content, errors="surrogateescape") for content in contents]
    if len({bool(re.search("[\udc80-\udcff]", text)) for text in texts if not text.isascii()}) > 1:
        return [decode(*content) for content in contents]
    return texts


def peek_text(path: Path, encoding: str | None) -> str:
    """The start of a file, to tell its format by; nothing if it cannot be read, or read twice."""
    if str(path) != STANDARD_INPUT and not path.is_file():
        return ""
    try:
        if str(path) == STANDARD_INPUT:
            data = sys.stdin.buffer.peek(_PEEK)  # type: ignore[union-attr]
        else:
            with path.open("rb") as stream:
                data = stream.read(_PEEK)
        if data.startswith(_GZIP_MAGIC):
            data = zlib.decompressobj(wbits=31).decompress(data, _PEEK)
        return decode(data[:_PEEK], "", encoding, errors="replace")
    except (WorkbenchError, OSError, zlib.error, AttributeError):
        return ""


def lines_of(text: str) -> list[str]:
    return text.removesuffix("\n").split("\n") if text else []


def read_line_bursts(path: str | Path, encoding: str | None = None) -> Iterator[list[str]]:
    """The lines of a file, some at a time. From standard input, each as soon as it has arrived.

    As in `read_running_text`, a later line may start with a byte-order mark.
    """
    is_streamed = str(path) == STANDARD_INPUT and _codec(encoding or "utf-8") == "utf-8"
    pieces = _arriving(encoding) if is_streamed else _pieces_with_marks(Path(path), encoding)
    for number, piece in enumerate(filter(None, pieces)):
        yield lines_of(piece if number else piece.removeprefix(BYTE_ORDER_MARK))


def _arriving(encoding: str | None) -> Iterator[str]:
    pending = b""
    line = 1
    while arrived := sys.stdin.buffer.read1(_PIECE):  # type: ignore[union-attr]
        complete, newline, rest = (pending + arrived).rpartition(b"\n")
        if not _is_plain_utf8(complete):
            pending += arrived + sys.stdin.buffer.read()  # detection needs all the evidence
            break
        text = _normalized((complete + newline).decode("utf-8"))
        pending = rest
        line += text.count("\n")
        yield text
    yield decode(pending, display_name(STANDARD_INPUT), encoding, line, keeps_marks=True)


def line_count(path: str | Path) -> int:
    """About as many as the file has, for a progress bar; 0 if that cannot be known beforehand."""
    if str(path) == STANDARD_INPUT or not Path(path).is_file():
        return 0
    with suppress(OSError), Path(path).open("rb") as stream:
        if stream.read(2) != _GZIP_MAGIC:
            return sum(piece.count(b"\n") for piece in iter(partial(stream.read, _PIECE), b""))
    return 0


def decode(
    data: bytes,
    name: str,
    encoding: str | None = None,
    first_line: int = 1,
    errors: str = "strict",
    code_page: CodePage | None = None,
    keeps_marks: bool = False,
) -> str:
    """The text of a file, with "\\n" for every line end."""
    if data.startswith(_GZIP_MAGIC):
        data = _gunzip(data, name)
    chosen = _codec(encoding) if encoding else _unicode_encoding(data)
    try:
        text = data.decode(chosen, errors)
    except UnicodeDecodeError as error:
        if encoding or chosen != "utf-8" or _is_mostly_utf8(data):
            raise _undecodable(name, error, chosen, first_line) from error
        if b"\0" in data:
            raise WorkbenchError(f"{name}: not a text file in any known encoding") from error
        text = (code_page or CodePage(name, lambda: [data])).decode(data, name)
    if "\0" in text:
        raise WorkbenchError(
            f"{name}: not a text file (it has NUL bytes); if it is text, pass --encoding"
        )
    return _normalized(text) if keeps_marks else without_marks(_normalized(text))


def exact_encoding(data: bytes, name: str, encoding: str | None, code_page: CodePage) -> str:
    """In it the data decode as `decode` has them, but with any byte-order mark as a character."""
    decode(data, name, encoding, code_page=code_page)  # for its errors
    chosen = _codec(encoding) if encoding else _unicode_encoding(data)
    if chosen in ("utf-16", "utf-32"):
        is_big_endian = data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
        return f"{chosen}-{'be' if is_big_endian else 'le'}"
    if chosen == "utf-8" and not encoding and not _is_plain_utf8(data):
        return code_page.encoding
    return chosen.removesuffix("-sig")


def _normalized(text: str) -> str:
    if "\r" in text:
        text = re.sub(r"\r\r\n|\r\n?", "\n", text)
    return text.removesuffix("\x1a")  # the DOS end-of-file mark


def without_marks(text: str) -> str:
    """Files that are joined with cat keep a byte-order mark each."""
    return re.sub(f"(?m)^{BYTE_ORDER_MARK}+", "", text) if BYTE_ORDER_MARK in text else text


def _codec(encoding: str) -> str:
    try:
        b"  ".decode(encoding, "ignore")
    except LookupError as error:
        raise UsageError(f"unknown encoding '{encoding}'") from error
    return codecs.lookup(encoding).name


def _gunzip(data: bytes, name: str) -> bytes:
    try:
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise WorkbenchError(f"{name}: the gzip data is damaged or cut short") from error


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero halves of its spaces and line ends.
    even = data[0::2].count(0)
    odd = data[1::2].count(0)
    if max(even, odd) > max(len(data) // 50, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _is_plain_utf8(data: bytes) -> bool:
    return b"\0" not in data and data.decode("utf-8", "replace").encode("utf-8") == data


def _is_mostly_utf8(data: bytes) -> bool:
    """A damaged or mixed UTF-8 file, which any code page would turn into wrong letters."""
    text = data.decode("utf-8", "surrogateescape")
    lines = [line for line in text.splitlines() if not line.isascii()]
    bad_bytes = len(re.findall("[\udc80-\udcff]", text))
    good_lines = sum(not re.search("[\udc80-\udcff]", line) for line in lines)
    good_letters = len(re.findall("[^\0-\x7f\udc80-\udcff]", text))
    return good_letters >= 2 * bad_bytes or 2 * good_lines >= len(lines)


def _undecodable(
    name: str, error: UnicodeDecodeError, encoding: str, first_line: int
) -> WorkbenchError:
    before = _normalized(error.object[: error.start].decode(encoding, "replace"))
    line = first_line + before.count("\n")
    return WorkbenchError(
        f"{name}:{line}: byte 0x{error.object[error.start]:02X} is not valid {encoding.upper()}; "
        "the file is damaged or mixes encodings, or needs another --encoding"
    )


def code_page_for(name: str, paths: Callable[[], Iterable[Path]]) -> CodePage:
    """For files that are to be read alike."""

    def contents() -> Iterator[bytes]:
        for path in paths():
            with suppress(WorkbenchError):  # it is reported when its turn comes
                data = read_bytes(path)
                data = _gunzip(data, "") if data.startswith(_GZIP_MAGIC) else data
                is_unicode = _unicode_encoding(data) != "utf-8" or _is_plain_utf8(data)
                if not is_unicode and b"\0" not in data and not _is_mostly_utf8(data):
                    yield data

    return CodePage(name, contents)
