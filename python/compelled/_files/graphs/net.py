"""Hugin's NET language."""

from __future__ import annotations

from compelled._files.graphs.blocks import Blocks
from compelled._files.graphs.scanner import C_COMMENT, token_pattern
from compelled._files.graphs.structure import Drawn
from compelled._files.source import Source

OPENING = r"(?:net\s*|class\s+\w+\s*|(?:discrete\s+|continuous\s+)?node\s+\w+\s*)(?:\{|%)"


_NET_TOKEN = token_pattern(comment=r"%[^\r\n]*|" + C_COMMENT, word=r'[^\s{}()|,;="%]+')


def read_net(source: Source) -> Drawn:
    """Read Hugin's NET language."""
    return Blocks(source, _NET_TOKEN, joint_potentials=True).read()
