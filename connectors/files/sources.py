"""Where input comes from: files, folders, patterns, archives and standard input, compressed or not."""

import bz2
import glob
import gzip
import io
import lzma
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from connectors.base import limits
from connectors.base.errors import InputError
from connectors.base.report import ReadReport

Location = str | os.PathLike[str]

_PACKED_SUFFIXES = (".gz", ".bz2", ".xz", ".zst", ".zip")
_DATA_SUFFIXES = {
    *(".csv", ".tsv", ".tab", ".txt", ".text", ".xlsx", ".xlsm", ".xls", ".parquet", ".pq"),
    *(".json", ".jsonl", ".ndjson", ".xml", ".rss", ".atom", ".html", ".htm", ".docx", ".doc", ".rtf"),
}
_NOT_DATA = re.compile(r"\.|~\$|__MACOSX|(readme|licen[cs]e)(\.|$)|_SUCCESS$", re.IGNORECASE)
_DAMAGED = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, OSError)
_BUFFER = 2**16


@dataclass(frozen=True)
class Source:
    name: str  # as messages give it
    raw: Callable[[], Any]  # opens the bytes, as a context manager
    packed_size: int | None = None  # of a member of an archive

    @classmethod
    def of_bytes(cls, name: str, content: bytes) -> "Source":
        return cls(name, lambda: io.BytesIO(content))

    @property
    def path(self) -> PurePath:
        """The name, less the endings of compression."""
        path = PurePath(self.name)
        while path.suffix.lower() in _PACKED_SUFFIXES:
            path = path.with_suffix("")
        return path

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    @contextmanager
    def open(self) -> Iterator[io.BufferedReader]:
        """The content, unpacked."""
        with ExitStack() as stack:
            try:
                counted = _Counted(stack.enter_context(self.raw()), self.name)
            except (OSError, RuntimeError, NotImplementedError, zipfile.BadZipFile) as error:
                cause = getattr(error, "strerror", None) or error
                raise InputError(
                    f"Cannot open {self.name}: {cause}. Check the file and its rights."
                ) from None
            if (size := self.packed_size) is not None:
                counted.packed = lambda: size
            stream: io.BufferedReader = io.BufferedReader(counted, _BUFFER)
            for _ in range(3):
                if unpack := _unpacker(stream.peek(10)):
                    inner = _Counted(stack.enter_context(unpack(stream)), self.name)
                    inner.packed = lambda: self.packed_size or counted.count
                    stream = io.BufferedReader(inner, _BUFFER)
            yield stream


def check_unpacked_size(name: str, unpacked: int, packed: int) -> None:
    if unpacked > max(limits.UNPACKED_BYTES, limits.UNPACKED_RATIO * packed):
        raise InputError(
            f"{name} unpacks to over {limits.UNPACKED_RATIO} times its size and over "
            f"{limits.UNPACKED_BYTES >> 20} MB, which is past the limit. If you trust it, unpack it yourself."
        )


def read_whole(stream: io.BufferedReader, name: str) -> bytes:
    content = stream.read(limits.DOCUMENT_BYTES + 1)
    if len(content) > limits.DOCUMENT_BYTES:
        raise InputError(
            f"{name} is over the limit of {limits.DOCUMENT_BYTES >> 20} MB for its format. Split it, or "
            "save it as CSV or JSON Lines."
        )
    return content


class _Counted(io.RawIOBase):
    """Counts bytes against the limit on unpacking, and names the file when they cannot be read."""

    def __init__(self, stream: Any, name: str) -> None:
        self._stream, self._name = stream, name
        self.count = 0
        self.packed: Callable[[], int] | None = None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            block = self._stream.read(min(len(buffer), 2**20))
        except _DAMAGED as error:
            raise InputError(f"{self._name} is damaged or cut off ({error}). Get a whole copy.") from None
        buffer[: len(block)] = block
        self.count += len(block)
        if self.packed:
            check_unpacked_size(self._name, self.count, self.packed())
        return len(block)


def _unpacker(head: bytes) -> Callable[[Any], Any] | None:
    if head.startswith(b"\x28\xb5\x2f\xfd"):
        import pyarrow

        return lambda stream: pyarrow.CompressedInputStream(stream, "zstd")
    if head.startswith(b"BZh") and head[4:10] == b"1AY&SY":
        return bz2.open
    return gzip.open if head.startswith(b"\x1f\x8b") else lzma.open if head.startswith(b"\xfd7zXZ") else None


def find_sources(locations: Location | Iterable[Location], report: ReadReport) -> list[Source]:
    """Every file meant, in a fixed order. All are looked for before any is read."""
    given = [locations] if isinstance(locations, str | os.PathLike) else list(locations)
    if not given:
        raise InputError("No file was given. Name a file, a folder or a pattern.")
    found = []
    for location in given:
        if not isinstance(location, str | os.PathLike):
            raise InputError(f"Expected a path or a DataFrame, not {type(location).__name__}.")
        if location == "-":
            found.append(Source("standard input", lambda: nullcontext(sys.stdin.buffer)))
        else:
            found += [
                source for path in _paths(os.fspath(location), report) for source in _members(path, report)
            ]
    return found


def one_source(location: Location | Source, report: ReadReport) -> Source:
    found = [location] if isinstance(location, Source) else find_sources(location, report)
    if len(found) != 1:
        raise InputError(f"{location} holds {len(found)} files, and one is needed here. Name the file.")
    return found[0]


def _paths(location: str, report: ReadReport) -> list[Path]:
    path = Path(location).expanduser()
    if re.match(r"https?://", location):
        raise InputError(
            f"{location} is an address, not a file. Download it first; see: softinfo fetch --help"
        )
    if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name that is too long)
        matches = sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207 (the pattern may be absolute)
        if not matches:
            raise InputError(f"{location[:300]} does not exist. Check the path or the pattern.")
        files = [file for match in matches for file in _paths(match, report)]
        return list(dict.fromkeys(files))
    if not path.is_dir():
        return [path]
    inside = sorted(file.relative_to(path) for file in path.rglob("*") if file.is_file())
    return [path / name for name in _data_files(inside, location, report)]


def _members(path: Path, report: ReadReport) -> list[Source]:
    if path.suffix.lower() != ".zip":
        return [Source(str(path), lambda: path.open("rb"))]
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                PurePath(member.filename): member for member in archive.infolist() if not member.is_dir()
            }
    except zipfile.BadZipFile:
        raise InputError(f"{path} is damaged or is not a ZIP archive. Get a whole copy.") from None
    check_unpacked_size(str(path), sum(member.file_size for member in members.values()), path.stat().st_size)

    def member_source(name: PurePath) -> Source:
        @contextmanager
        def raw() -> Iterator[Any]:
            with zipfile.ZipFile(path) as archive, archive.open(members[name].filename) as stream:
                yield stream

        return Source(str(path / name), raw, members[name].compress_size)

    return [member_source(name) for name in _data_files(sorted(members), str(path), report)]


def _data_files(names: Iterable[PurePath], holder: str, report: ReadReport) -> list[PurePath]:
    visible = [name for name in names if not any(_NOT_DATA.match(part) for part in name.parts)]
    data = [name for name in visible if name.suffix.lower() in (*_DATA_SUFFIXES, *_PACKED_SUFFIXES)]
    data = data or [name for name in visible if not name.suffix]  # as collections of wire text are named
    if not data:
        raise InputError(f"{holder} holds no data files, such as .csv or .json. Check the path.")
    if others := sorted(set(visible) - set(data)):
        report.note(
            f"{holder}: passed over {len(others)} file(s) of unknown kind, such as {others[0]}. To read "
            "one, name it."
        )
    return data
