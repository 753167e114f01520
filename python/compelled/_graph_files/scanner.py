"""Tokens for the formats that are written with braces."""

from __future__ import annotations

import re

from compelled._errors import FormatError
from compelled._files.source import Source, excerpt

QUOTED = r'"[^"\\]*(?:\\[\s\S][^"\\]*)*"'
C_COMMENT = r"//[^\r\n]*|/\*[\s\S]*?\*/"

_ESCAPE = re.compile(r'\\(["\\])|\\\n')


def token_pattern(*, comment: str, word: str, symbol: str = r"\S", quoted: str = QUOTED) -> re.Pattern[str]:
    """Return the pattern that matches the next token or comment of a language."""
    return re.compile(
        rf'\s*(?:(?P<comment>{comment})|(?P<quoted>{quoted})|(?P<unclosed>"|/\*)'
        rf"|(?P<word>{word})|(?P<symbol>{symbol})|(?P<end>\Z))"
    )


class Scanner:
    """A cursor on one token: its `kind` ("word", "quoted", "symbol" or "end") and its `text`.

    For a quoted string, `raw` is the text before its escapes are undone.
    """

    def __init__(
        self, source: Source, pattern: re.Pattern[str], escape: re.Pattern[str] | None = _ESCAPE
    ) -> None:
        self._escape = escape
        self.source = source
        self._pattern = pattern
        self.kind = self.text = self.raw = self._keyword = ""
        self.start = self.end = 0
        self.line = 1
        self.jump(0)

    def jump(self, position: int) -> None:
        """Move forward to the first token at or after a position."""
        text = self.source.text
        while (match := self._pattern.match(text, position)) and match.lastgroup == "comment":
            position = match.end()
        assert match, "every character starts some token"
        self.kind = kind = match.lastgroup or ""
        self.line += text.count("\n", self.start, match.start(kind))
        self.start, self.end = match.span(kind)
        self.text = self.raw = match[kind]
        self._keyword = "" if kind == "quoted" else self.text.lower()
        if kind == "quoted":
            self.text = self.raw = self.text[1:-1]
            if self._escape and "\\" in self.raw:
                self.text = self._escape.sub(lambda escape: escape[1] or "", self.raw)
        elif kind == "unclosed":
            raise self.source.error(f"this {self.text} is never closed.", self.line)

    def take(self) -> str:
        """Return this token's text and move on."""
        text = self.text
        self.jump(self.end)
        return text

    def at(self, *texts: str) -> bool:
        """Tell whether this is one of some symbols or keywords, in any letter case."""
        return self._keyword in texts

    def is_before(self, symbol: str) -> bool:
        """Tell whether the next token is this symbol."""
        following = self._pattern.match(self.source.text, self.end)
        return following is not None and following["symbol"] == symbol

    def at_name(self) -> bool:
        """Tell whether this is a word or a quoted string."""
        return self.kind in ("word", "quoted")

    def accept(self, *texts: str) -> bool:
        """Move past one of some symbols or keywords, if it is here."""
        if found := self._keyword in texts:
            self.take()
        return found

    def expect(self, text: str) -> None:
        """Move past a symbol or keyword that must be here."""
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def name(self) -> str:
        """Return the name that must be here."""
        if not self.at_name():
            raise self.unexpected("a name")
        return self.take()

    def unexpected(self, wanted: str) -> FormatError:
        """Return the error for finding this token in place of another."""
        found = "the end of the file" if self.kind == "end" else excerpt(self.text)
        return self.source.error(f"expected {wanted}, found {found}.", self.line)
