"""Finding files in a folder, a glob or an archive, and telling their formats by content."""

import bz2
import glob
import gzip
import os
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, NamedTuple

from obspy.core.util.base import ENTRY_POINTS
from obspy.core.util.misc import buffered_load_entry_point

from faultbook.errors import InputError, require_at_most

# Loading a pickle runs whatever it holds; the other two lead to files that are found in their own right or are sound.
_NEVER = {"PICKLE", "Q", "WAV"}
_MAX_NESTING = 3
MAX_FILE_BYTES, MAX_UNPACKED_BYTES = 4e9, 20e9


class File(NamedTuple):
    """A file to read at `path`, known to the user as `name`. `stored` is itself, or the archive it came in."""

    name: str
    path: Path
    stored: Path


@contextmanager
def files_in(source: str | Path, parameter: str = "records") -> Iterator[list[File]]:
    """Every file under `source`. Archives and compressed files are unpacked until the block ends."""
    text = str(Path(source).expanduser())
    roots = [text] if Path(text).exists() else sorted(glob.glob(text, recursive=True))  # noqa: PTH207
    if not roots or not str(source).strip():
        raise InputError(f"{parameter}: there is no file or folder at '{source}'.")
    paths = dict.fromkeys(path for root in roots for path in _walk(Path(root)))
    with tempfile.TemporaryDirectory() as scratch:
        unpacker = _Scratch(Path(scratch))
        yield [file for path in paths for file in _unpacked(File(str(path), path, path), unpacker, 0)]


def require_readable(file: File, size: float) -> None:
    """Samples take about eight times their compressed size."""
    require_at_most(size, MAX_FILE_BYTES, f"bytes in {file.name}", 8 * size, "Cut it to the earthquake.")


def format_of(path: Path, kind: str) -> str | None:
    """ObsPy's name for the file's format among those of a `kind`, "waveform" or "inventory"."""
    for name in ENTRY_POINTS[kind]:
        if name in _NEVER:
            continue
        try:
            if _format_test(kind, name)(str(path)):
                return name
        except Exception:  # Some of ObsPy's format tests fail, in any way, on files that are not theirs.
            continue
    return None


@lru_cache
def _format_test(kind: str, name: str) -> Callable[[str], bool]:
    """Kept, because the name of a plugin's package is parsed from its metadata each time that it is asked for."""
    return buffered_load_entry_point(ENTRY_POINTS[kind][name].dist.name, f"obspy.plugin.{kind}.{name}", "isFormat")


def _walk(root: Path) -> Iterator[Path]:
    if root.is_file():
        yield root
    visited = set()
    for folder, folders, names in os.walk(root, followlinks=True):
        visited.add(Path(folder).resolve())
        folders[:] = sorted(f for f in folders if not f.startswith(".") and Path(folder, f).resolve() not in visited)
        yield from (Path(folder, name) for name in sorted(names) if Path(folder, name).is_file())


class _Scratch:
    """Members are saved under names of our own, so that no archive decides where anything is written."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._room = folder, MAX_UNPACKED_BYTES

    def saved(self, name: str, content: IO[bytes], size: int, parent: File) -> File:
        """`size` is what the archive declares, or 0."""
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as copy:
            file = File(name, Path(copy.name), parent.stored)
            require_readable(file, size)
            while chunk := content.read(2**20):
                require_readable(file, copy.tell() + len(chunk))
                self._room -= copy.write(chunk)
                if self._room < 0:
                    raise InputError(f"{parent.stored} unpacks to over the limit of {MAX_UNPACKED_BYTES / 1e9:g} GB.")
        return file


def _unpacked(file: File, scratch: _Scratch, depth: int) -> Iterator[File]:
    if Path(file.name).name.startswith("._"):  # macOS's resource forks carry the name of a real file.
        return
    try:
        members = [] if depth == _MAX_NESTING else [scratch.saved(*member, file) for member in _members(file)]
    except (OSError, EOFError, RuntimeError, tarfile.TarError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"Cannot read {file.name}: {error}.") from None
    if not members:
        yield file
    for member in members:
        yield from _unpacked(member, scratch, depth + 1)


def _members(file: File) -> Iterator[tuple[str, IO[bytes], int]]:
    with file.path.open("rb") as stream:
        head = stream.read(262)
    if head.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(file.path) as archive:
            office = {"[Content_Types].xml", "mimetype"} & {*archive.namelist()}  # A workbook is no archive of data.
            for name in [] if office else sorted(archive.namelist()):
                if not name.endswith("/"):
                    yield f"{file.name}/{name}", archive.open(name), archive.getinfo(name).file_size
    elif head[257:] == b"ustar" or (head.startswith(b"\xfd7zXZ") and tarfile.is_tarfile(file.path)):
        with tarfile.open(file.path) as tar:
            for member in tar:
                if member.isfile() and (content := tar.extractfile(member)):
                    yield f"{file.name}/{member.name}", content, member.size
    elif head.startswith((b"\x1f\x8b\x08", b"BZh9")):
        with (gzip if head[0] == 0x1F else bz2).open(file.path, "rb") as content:
            yield file.name.removesuffix(".gz").removesuffix(".bz2"), content, 0
