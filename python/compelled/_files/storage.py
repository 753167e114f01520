"""Bytes in and out: standard input, compression, size limits, and replacing a file whole or not at all."""

from __future__ import annotations

import contextlib
import importlib
import io
import os
import re
import signal
import stat
import sys
import threading
import zlib
from collections.abc import Iterator
from types import ModuleType
from typing import IO

from compelled._errors import FormatError
from compelled._files.limits import MIB, check_size

Path = str | os.PathLike[str]

# The module that opens each kind of archive, by its suffix and by its first bytes.
_SUFFIXES = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_SIGNATURES = {rb"\x1f\x8b": "gzip", rb"BZh[1-9]1AY&SY": "bz2", rb"\xfd7zXZ\x00": "lzma"}

# The signals by which a job is told to end, and which by default run no `finally`.
_ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# Linux follows no more symbolic links than this in one path.
_MAX_LINKS = 40

# All temporary files, since only the first of several sets the handler of those signals.
_drafts: set[str] = set()


def display_name(path: Path) -> str:
    """Return what messages call this file."""
    return "standard input" if path == "-" else os.fsdecode(path)


def suffix(path: Path) -> str:
    """Return the extension in lower case, without its dot and looking past that of an archive."""
    stem, last = os.path.splitext(os.fsdecode(path).lower())
    return (os.path.splitext(stem)[1] if last in _SUFFIXES else last)[1:]


def load(path: Path, limit: int) -> bytes:
    """Return the content of a file, or of standard input for "-", decompressed if it is an archive."""
    name = display_name(path)
    if path == "-":
        return load_stream(sys.stdin.buffer, name, limit)
    with open(path, "rb") as file:
        check_size(os.fstat(file.fileno()).st_size, name, limit)
        return load_stream(file, name, limit)


def load_stream(stream: IO[bytes], name: str, limit: int) -> bytes:
    """Return the rest of an open file, decompressed if it is an archive."""
    data = b"".join(_chunks(stream, name, limit))
    if (module := _archive_module(data)) is None:
        return data
    with _unpacking(module, name):
        # The first pass keeps nothing, so a small file that swells past the limit costs no memory.
        for _ in _chunks(module.open(io.BytesIO(data)), name, limit):
            pass
        return bytes(module.open(io.BytesIO(data)).read())


def _chunks(stream: IO[bytes], name: str, limit: int) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(MIB):
        size += len(chunk)
        check_size(size, name, limit)
        yield chunk


def _archive_module(head: bytes) -> ModuleType | None:
    names = (name for signature, name in _SIGNATURES.items() if re.match(signature, head))
    return next(map(importlib.import_module, names), None)


@contextlib.contextmanager
def _unpacking(module: ModuleType, name: str) -> Iterator[None]:
    try:
        yield
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise FormatError(f"the compressed file is damaged or cut short ({error}).", name) from None


def rereadable(path: str, stack: contextlib.ExitStack) -> str:
    """Return the path of a plain file. A pipe or an archive is copied to one, which `stack` removes."""
    name = display_name(path)
    if path == "-" or not os.path.isfile(path):
        with contextlib.nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as stream:
            path = _copy(stream, stack)
    with open(path, "rb") as file:
        module = _archive_module(file.read(16))
    if module is None:
        return path
    with _unpacking(module, name), module.open(path) as stream:
        return _copy(stream, stack)


def _copy(stream: IO[bytes], stack: contextlib.ExitStack) -> str:
    path = stack.enter_context(scratch())
    with create_private(path) as file:
        while chunk := stream.read(MIB):
            file.write(chunk)
    return path


def save(data: bytes, path: Path) -> None:
    """Write a file, or standard output for "-". After a failure the old file is still whole."""
    if path == "-" and not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(data.decode())  # a notebook's output takes only text
        return
    with writing(path) as stream:
        write_all(stream, data)


def write_all(stream: IO[bytes], data: bytes) -> None:
    """Write all of `data`, of which an unbuffered stream may take only a part."""
    rest = memoryview(data)
    while rest:
        rest = rest[stream.write(rest) or 0 :]


@contextlib.contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """As `save`, for content that comes in pieces. The file is replaced only if the block succeeds."""
    module = _SUFFIXES.get(os.path.splitext(os.fsdecode(path))[1].lower())
    with _destination(path) as stream:
        if module is None:
            yield stream
            return
        # gzip would store the name of the draft.
        library = importlib.import_module(module)
        with (
            library.GzipFile("", "wb", 9, stream)
            if module == "gzip"
            else library.open(stream, "wb") as packed
        ):
            yield packed


@contextlib.contextmanager
def _destination(path: Path) -> Iterator[IO[bytes]]:
    if path == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif (descriptor := _descriptor(path)) is not None:
        # The shell has opened this one, perhaps for appending, and writes more to it later.
        sys.stdout.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            yield stream
    elif os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device has no old content, and must not be replaced by a file.
        with open(path, "wb") as stream:
            yield stream
    else:
        with _replacing(path) as stream:
            yield stream


def _descriptor(path: Path) -> int | None:
    """Return the open file that a name such as /dev/stdout or /dev/fd/3 stands for."""
    name = os.fsdecode(path)
    for _ in range(_MAX_LINKS):
        folder, last = os.path.split(name)
        if last.isdecimal() and os.path.realpath(folder) == os.path.realpath("/dev/fd"):
            return int(last) if os.path.exists(name) else None
        if not os.path.islink(name):
            break
        name = os.path.join(folder, os.readlink(name))
    return None


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    target = os.path.realpath(path)
    with _draft_in(os.path.dirname(target)) as draft:
        try:
            with open(draft, "xb") as file:
                if os.path.exists(target):
                    # Renaming would get round a file's own write protection.
                    os.close(os.open(target, os.O_WRONLY))
                    os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)
        except OSError as error:
            if error.filename not in (None, draft, target):
                raise
            raise OSError(error.errno, error.strerror, os.fsdecode(path)) from None


def create_private(path: str) -> IO[bytes]:
    """Open a new file that other users cannot read."""
    return open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o600))


def scratch() -> contextlib.AbstractContextManager[str]:
    """Return a context with the name of a temporary file, which does not exist yet."""
    import tempfile

    return _draft_in(tempfile.gettempdir())


@contextlib.contextmanager
def _draft_in(folder: str) -> Iterator[str]:
    """Yield the name of a temporary file, which is removed afterwards even if a signal ends the process."""
    draft = os.path.join(folder, f".compelled-{os.urandom(8).hex()}.tmp")
    # Only the main thread can set a handler, and a program's own handler is left to do its work.
    in_main = threading.current_thread() is threading.main_thread()
    signals = [number for number in _ENDING_SIGNALS if in_main and signal.getsignal(number) is signal.SIG_DFL]

    def clean_up(*drafts: str) -> None:
        for each in drafts:
            with contextlib.suppress(OSError):
                os.unlink(each)
            _drafts.discard(each)
        for number in signals:
            signal.signal(number, signal.SIG_DFL)

    def end(number: int, _: object) -> None:
        clean_up(*_drafts)
        signal.raise_signal(number)

    try:
        _drafts.add(draft)
        for number in signals:
            signal.signal(number, end)
        yield draft
    finally:
        clean_up(draft)
