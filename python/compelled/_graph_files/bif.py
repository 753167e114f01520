"""BIF, and DSC, which differs from it only in keywords and punctuation."""

from __future__ import annotations

from compelled._files.source import Source
from compelled._graph_files.blocks import Blocks
from compelled._graph_files.scanner import C_COMMENT, token_pattern
from compelled._graph_files.structure import Drawn

OPENING = r'(?:network|variable)\b[^\n,;{]*\n?\s*\{|network\s+"'
DSC_OPENING = r"belief\s+network\b"


# Bare states are as wild as `<5`, `>=7.5` and `Asy/Patch`, so a word is whatever is not punctuation.
_BIF_TOKEN = token_pattern(comment=C_COMMENT, word=r'(?:[^\s{}()\[\]|,;"/]+|/(?![/*]))+')


def read_bif(source: Source) -> Drawn:
    """Read BIF or DSC."""
    return Blocks(source, _BIF_TOKEN).read()
