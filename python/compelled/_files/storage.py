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
    for signature, module in _SIGNATURES.items():
        if re.match(signature, data):
            return _decompress(data, module, name, limit)
    return data


def _chunks(stream: IO[bytes], name: str, limit: int) -> Iterator[bytes]:
    size = 0
    while chunk := stream.read(MIB):
        size += len(chunk)
        check_size(size, name, limit)
        yield chunk


def _decompress(data: bytes, module_name: str, name: str, limit: int) -> bytes:
    module = importlib.import_module(module_name)
    try:
        # The first pass keeps nothing, so a small file that swells past the limit costs no memory.
        for _ in _chunks(module.open(io.BytesIO(data)), name, limit):
            pass
        return bytes(module.open(io.BytesIO(data)).read())
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise FormatError(f"the compressed file is damaged or cut short ({error}).", name) from None


def save(data: bytes, path: Path) -> None:
    """Write a file, or standard output for "-". After a failure the old file is still whole."""
    if path == "-" and not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(data.decode())  # a notebook's output takes only text
        return
    if path == "-":
        sys.stdout.flush()
        rest = memoryview(data)
        while rest:  # An unbuffered stream may take only a part.
            rest = rest[sys.stdout.buffer.write(rest) or 0 :]
        sys.stdout.buffer.flush()
        return
    if module := _SUFFIXES.get(os.path.splitext(os.fsdecode(path))[1].lower()):
        data = importlib.import_module(module).compress(data)
    if (descriptor := _descriptor(path)) is not None:
        # The shell has opened this one, perhaps for appending, and writes more to it later.
        sys.stdout.flush()
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(data)
        return
    if os.path.exists(path) and not os.path.isfile(path):
        # A pipe or a device has no old content, and must not be replaced by a file.
        with open(path, "wb") as stream:
            stream.write(data)
        return
    try:
        _replace(data, os.path.realpath(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fsdecode(path)) from None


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


def _replace(data: bytes, target: str) -> None:
    with _draft_beside(target) as draft:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                # Renaming would get round a file's own write protection.
                os.close(os.open(target, os.O_WRONLY))
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)


@contextlib.contextmanager
def _draft_beside(target: str) -> Iterator[str]:
    """Yield the name of a temporary file, which is removed afterwards even if a signal ends the process."""
    draft = os.path.join(os.path.dirname(target), f".compelled-{os.urandom(8).hex()}.tmp")
    # Only the main thread can set a handler, and a program's own handler is left to do its work.
    in_main = threading.current_thread() is threading.main_thread()
    signals = [number for number in _ENDING_SIGNALS if in_main and signal.getsignal(number) is signal.SIG_DFL]

    def clean_up() -> None:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(draft)
        for number in signals:
            signal.signal(number, signal.SIG_DFL)

    def end(number: int, _: object) -> None:
        clean_up()
        signal.raise_signal(number)

    try:
        for number in signals:
            signal.signal(number, end)
        yield draft
    finally:
        clean_up()
