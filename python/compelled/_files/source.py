"""The text of a file, decoded in this one place, and the errors that point into it."""

from __future__ import annotations

import codecs
import contextlib
import gc
import html
import os
import re
from collections.abc import Iterator
from typing import IO, Any

from compelled._base.advice import advice
from compelled._errors import FormatError, LimitError, warn
from compelled._files import limits, storage

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_DECLARATION = re.compile(rb"""<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")
_ENTITY = re.compile(r"&#?\w{1,30};")
_LINE_END = re.compile(r"\r\n?|\n")

# What text in another encoding looks like when it is read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"""
      [\x80-\x9f\ufffd¤¦¨¬¯\xb8ƒ\u02c6\u02dc†‡]  # unassigned, or all but unused
    | [À-ÿ]{4} | (?<![A-Za-zÀ-ÿ])[À-ÿ]{3}(?![A-Za-z])   # words in another alphabet
    | [¡-¿]{3} | [ÂÃ][\xa0-¿] | â€              # East Asian text, or UTF-8 mixed in
    | [^\W\d][£¥¹³¼½¾±¶\u201a\u2039][^\W\d]     # Central European letters
    """,
    re.VERBOSE,
)


class Source:
    """A file's name and text."""

    def __init__(self, name: str, text: str) -> None:
        self.name = name
        first = _LINE_END.search(text)
        # In a file whose lines end in LF, a CR may be part of a quoted name.
        self.text = text.replace("\r\n", "\n").replace("\r", "\n") if first and first[0] != "\n" else text

    @classmethod
    def given(cls, path: Any, encoding: str | None = None) -> Source:
        """Read what a user gave as `path`: the name of a file, or an open one."""
        if isinstance(path, str | os.PathLike):
            return cls.open(path, encoding)
        if not hasattr(path, "read"):
            raise TypeError(f"path must be the name of a file or an open file, not {type(path).__name__}.")
        return cls.of_stream(path, encoding)

    @classmethod
    def open(cls, path: storage.Path, encoding: str | None = None) -> Source:
        """Read a network or knowledge file."""
        return cls.decode(storage.display_name(path), storage.load(path, limits.NETWORK_BYTES), encoding)

    @classmethod
    def of_stream(cls, stream: IO[Any], encoding: str | None = None) -> Source:
        """Read a network from a file object, in text or binary mode."""
        name = stream.name if isinstance(getattr(stream, "name", None), str) else "the text"
        if not isinstance(stream.read(0), str):
            return cls.decode(name, storage.load_stream(stream, name, limits.NETWORK_BYTES), encoding)
        text = stream.read(limits.NETWORK_BYTES + 1)
        limits.check_size(len(text), name, limits.NETWORK_BYTES)
        return cls.decode(name, text.encode(errors="surrogatepass"), "utf-8")

    @classmethod
    def decode(cls, name: str, data: bytes, encoding: str | None = None) -> Source:
        """Decode as the caller or the file says, or else as UTF-8 or Windows-1252."""
        stated = encoding or marked_encoding(data)
        if stated is None and b"\0" in data:
            hint = " Save a workbook of edges as CSV." if data.startswith(b"PK") else ""
            raise FormatError(f"this is not a text file.{hint}", name)
        try:
            text = data.decode(stated or "utf-8")
        except LookupError:
            raise FormatError(f"there is no text encoding named {stated!r}.", name) from None
        except UnicodeError as error:
            if stated:
                line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise FormatError(f"the text is not valid {stated}.", name, line) from None
            text = _western(data, name)
        # DOS programs end a file with Ctrl-Z.
        source = cls(name, text.lstrip("\ufeff").rstrip("\x1a"))
        if "\0" in source.text:
            raise FormatError("this is not a text file.", name)
        if not source.text or source.text.isspace():
            raise source.error("the file is empty.")
        return source

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield the number and the trimmed text of each line that is not blank."""
        for number, line in enumerate(_LINE_END.split(self.text), 1):
            if line := line.strip():
                yield number, line

    def line_at(self, position: int) -> int:
        """Return the line that holds a character."""
        return self.text.count("\n", 0, position) + 1

    def error(self, problem: str, line: int | None = None) -> FormatError:
        """Return the error for a fault in this file."""
        return FormatError(problem, self.name, line)

    def warn(self, doubt: str, line: int | None = None) -> None:
        """Say that the file was read in one of two possible ways."""
        warn((f"{self.name}, line {line}: " if line else f"{self.name}: ") + doubt)

    def check_nesting(self, depth: int) -> None:
        """Refuse brackets or elements that nest too deeply."""
        if depth > limits.NESTING:
            raise self.too_deep()

    def too_deep(self) -> LimitError:
        """Return the error for nesting past the limit."""
        return LimitError(f"{self.name} nests more than {limits.NESTING} levels deep, which is the limit.")


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """Keep the cycle collector from walking a file's rows again and again while they pile up."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def excerpt(text: str) -> str:
    """Quote a piece of a file, short enough for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unescape_entities(text: str) -> str:
    """Return text with `&amp;` and the like replaced. `html.unescape` alone also changes "R&para"."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text) if "&" in text else text


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a file's first bytes show, if any."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero byte of each separator and digit, always on the same side.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if len(data) % 2 == 0 and max(even, odd) > max(4 * min(even, odd), len(data[:2000]) // 20):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = _DECLARATION.match(data)
    # A declaration that can be read byte by byte is wrong if it says UTF-16.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def _western(data: bytes, name: str) -> str:
    text = data.decode("cp1252", errors="replace")
    if odd := _NOT_WESTERN.search(text):
        raise FormatError(
            "the text is not UTF-8, and does not look like Windows-1252. Save it as UTF-8, or name its "
            + advice("encoding, as in {encoding}.", encoding="cp1251"),
            name,
            text.count("\n", 0, odd.start()) + 1,
        )
    return text
